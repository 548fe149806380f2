package table

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

var xmlStart = regexp.MustCompile(`^\s*<[?!\pL]`)

// rowTags name the elements that are rows, at any depth.
var rowTags = []string{"product", "item", "entry", "row", "record"}

// nodeBytes is what an element or an attribute counts for in a row's size, apart from its text.
const nodeBytes = 128

// xmlReader reads one row at a time. encoding/xml expands no entity that a
// file declares, so nothing outside the file is ever read.
type xmlReader struct {
	decoder *xml.Decoder
	depth   int
	// rowBytes is what the current row has taken.
	rowBytes int
	builder  rowBuilder
}

func readXML(text io.Reader, emit func(*RawRow) error) error {
	decoder := xml.NewDecoder(text)
	decoder.Entity = xml.HTMLEntity
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }

	x := &xmlReader{decoder: decoder}
	for {
		row, err := x.nextRow()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := emit(row); err != nil {
			return err
		}
	}
}

// nextRow returns io.EOF after the last.
func (x *xmlReader) nextRow() (*RawRow, error) {
	for {
		line, _ := x.decoder.InputPos()
		token, err := x.nextToken()
		if err != nil {
			return nil, err
		}

		switch token := token.(type) {
		case xml.CharData:
			if x.depth == 0 && HasText(string(token)) {
				return nil, unreadableAt(line, "it is not XML, since it has text outside any element")
			}
		case xml.StartElement:
			if slices.Contains(rowTags, Key(token.Name.Local)) {
				return x.readRow(token, line)
			}
		}
	}
}

func (x *xmlReader) nextToken() (xml.Token, error) {
	token, err := x.decoder.Token()
	line, _ := x.decoder.InputPos()
	if err != nil {
		return nil, explainXML(err, line)
	}

	switch token.(type) {
	case xml.StartElement:
		x.depth++
		if x.depth > valid.MaxDepth {
			return nil, tooDeepAt(line)
		}
	case xml.EndElement:
		x.depth--
	}
	return token, nil
}

// explainXML turns an error of the decoder's own into one for the uploader.
func explainXML(err error, line int) error {
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return unreadableAt(syntax.Line, "it is not well-formed XML (%.120s)", strings.ToValidUTF8(syntax.Msg, "?"))
	}
	if why, ok := strings.CutPrefix(err.Error(), "xml: "); ok {
		return unreadableAt(line, "%.120s", why)
	}
	return err
}

func (x *xmlReader) readRow(start xml.StartElement, line int) (*RawRow, error) {
	x.rowBytes = 0
	product, err := x.readElement(start)
	if err != nil {
		return nil, err
	}

	problem := x.addCells(product.members())
	if x.rowBytes > maxRowBytes {
		problem = errRowTooLarge
	}
	return x.builder.finish(line, problem), nil
}

// addCells gives the builder every member, and returns what fails the row. Google's
// come first: of g:id and a feed's own id, the first is the product's.
func (x *xmlReader) addCells(members []*element) error {
	var problem error
	add := func(member *element) {
		x.builder.add(member.name, member.cell())
		if member.isMixed() {
			problem = fault.New(fault.Invalid,
				"%s has tags inside its text. Escape them, or wrap the text in <![CDATA[ ]]>.",
				fault.Quote(member.name))
		}
	}

	for _, member := range members {
		if member.google {
			add(member)
		}
	}
	for _, member := range members {
		if !member.google {
			add(member)
		}
	}
	return problem
}

// readElement reads up to the end tag. Past the row's limit it keeps nothing.
func (x *xmlReader) readElement(start xml.StartElement) (*element, error) {
	e := &element{
		name:       start.Name.Local,
		google:     start.Name.Space == "g" || strings.Contains(start.Name.Space, "base.google.com"),
		attributes: start.Attr,
	}
	x.rowBytes += nodeBytes * (1 + len(start.Attr))

	for {
		token, err := x.nextToken()
		if err != nil {
			return nil, err
		}

		switch token := token.(type) {
		case xml.CharData:
			x.rowBytes += len(token)
			if x.rowBytes <= maxRowBytes {
				e.text = append(e.text, token...)
			}
		case xml.StartElement:
			if err := x.readChild(e, token); err != nil {
				return nil, err
			}
		case xml.EndElement:
			return e, nil
		}
	}
}

func (x *xmlReader) readChild(parent *element, start xml.StartElement) error {
	child, err := x.readElement(start)
	if err != nil {
		return err
	}
	if x.rowBytes <= maxRowBytes {
		parent.children = append(parent.children, child)
	}
	return nil
}

// element is an XML element of one row.
type element struct {
	name string
	// google marks Google Merchant's namespace, declared or not.
	google     bool
	attributes []xml.Attr
	text       []byte
	children   []*element
}

func (e *element) trimmedText() string {
	return strings.TrimSpace(string(e.text))
}

// members returns an element's attributes and children alike.
func (e *element) members() []*element {
	var members []*element
	for _, attribute := range e.attributes {
		if attribute.Name.Space == "" && attribute.Name.Local != "xmlns" {
			members = append(members, &element{name: attribute.Name.Local, text: []byte(attribute.Value)})
		}
	}
	return append(members, e.children...)
}

// isMixed reports text with tags in it, whose order a list of cells would lose.
func (e *element) isMixed() bool {
	if len(e.children) == 0 {
		return false
	}
	return e.trimmedText() != "" || slices.ContainsFunc(e.children, (*element).isMixed)
}

// attribute returns the value of the first attribute that has one of these names.
func (e *element) attribute(names ...string) string {
	for _, attribute := range e.attributes {
		if slices.Contains(names, attribute.Name.Local) {
			return attribute.Value
		}
	}
	return ""
}

// cell returns an element's text, or its children as a JSON object in which a
// repeated name has a list. Of its attributes, only those that change what the
// text means are read.
func (e *element) cell() Cell {
	if len(e.children) > 0 {
		var object Object
		for _, child := range e.children {
			object.Add(child.name, child.cell())
		}
		return Cell{Text: string(object.AppendTo(nil)), JSON: true}
	}

	text := cmp.Or(e.trimmedText(), e.attribute("href", "src", "url", "value"))
	if currency := e.attribute("currency"); currency != "" && text != "" {
		text += " " + currency
	}
	return Cell{Text: text}
}
