package catalogfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

var recordTags = []string{"product", "item", "entry", "row", "record"}

// element is an XML element of one record.
type element struct {
	name string
	// google marks Google Merchant's namespace, declared or not.
	google     bool
	attributes []xml.Attr
	text       []byte
	children   []*element
}

// xmlReader reads one record at a time. encoding/xml expands no entity that a
// file declares, so nothing outside the file is ever read.
type xmlReader struct {
	*xml.Decoder
	depth int
	// size is what the current record has taken.
	size    int
	builder selfNamed
}

func readXML(text io.Reader, emit func(*record) error) error {
	x := &xmlReader{Decoder: xml.NewDecoder(text)}
	x.Entity = xml.HTMLEntity
	// The text is UTF-8 by now, whatever it declares.
	x.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for {
		line, _ := x.InputPos()
		token, err := x.token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if text, ok := token.(xml.CharData); ok && x.depth == 0 && hasText(string(text)) {
			return unreadable(line, "it is not XML, since it has text outside any element")
		}
		if start, ok := token.(xml.StartElement); ok && slices.Contains(recordTags, keyOf(start.Name.Local)) {
			r, err := x.record(start, line)
			if err == nil {
				err = emit(r)
			}
			if err != nil {
				return err
			}
		}
	}
}

func (x *xmlReader) token() (xml.Token, error) {
	token, err := x.Token()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return nil, unreadable(syntax.Line, "it is not well-formed XML (%.120s)", strings.ToValidUTF8(syntax.Msg, "?"))
	}
	line, _ := x.InputPos()
	if err != nil && strings.HasPrefix(err.Error(), "xml: ") {
		return nil, unreadable(line, "%.120s", strings.TrimPrefix(err.Error(), "xml: "))
	}
	switch token.(type) {
	case xml.StartElement:
		if x.depth++; x.depth > valid.MaxDepth {
			return nil, tooDeep(line)
		}
	case xml.EndElement:
		x.depth--
	}
	return token, err
}

// element reads up to the end tag. Past the record's limit it keeps nothing.
func (x *xmlReader) element(start xml.StartElement) (*element, error) {
	const overhead = 128
	e := &element{name: start.Name.Local, attributes: start.Attr}
	e.google = start.Name.Space == "g" || strings.Contains(start.Name.Space, "base.google.com")
	for x.size += overhead * (1 + len(start.Attr)); ; {
		token, err := x.token()
		if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.CharData:
			if x.size += len(token); x.size <= maxRecordBytes {
				e.text = append(e.text, token...)
			}
		case xml.StartElement:
			child, err := x.element(token)
			if err != nil {
				return nil, err
			}
			if x.size <= maxRecordBytes {
				e.children = append(e.children, child)
			}
		case xml.EndElement:
			return e, nil
		}
	}
}

func (x *xmlReader) record(start xml.StartElement, line int) (*record, error) {
	x.size = 0
	product, err := x.element(start)
	if err != nil {
		return nil, err
	}
	var problem error
	// Of g:id and a feed's own id, the first is the product's.
	for _, google := range []bool{true, false} {
		for _, child := range product.members() {
			if child.google != google {
				continue
			}
			if x.builder.add(child.name, child.cell()); child.mixed() {
				problem = mixedContent(child.name)
			}
		}
	}
	if x.size > maxRecordBytes {
		problem = errRecordTooLarge
	}
	return x.builder.finish(line, problem), nil
}

func (e *element) trimmed() string { return strings.TrimSpace(string(e.text)) }

// members returns an element's attributes and children alike.
func (e *element) members() (all []*element) {
	for _, attribute := range e.attributes {
		if attribute.Name.Space == "" && attribute.Name.Local != "xmlns" {
			all = append(all, &element{name: attribute.Name.Local, text: []byte(attribute.Value)})
		}
	}
	return append(all, e.children...)
}

// mixed reports text with tags in it, whose order a list of cells would lose.
func (e *element) mixed() bool {
	for _, child := range e.children {
		if e.trimmed() != "" || child.mixed() {
			return true
		}
	}
	return false
}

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
func (e *element) cell() cell {
	if len(e.children) == 0 {
		text := cmp.Or(e.trimmed(), e.attribute("href", "src", "url", "value"))
		if currency := e.attribute("currency"); currency != "" && text != "" {
			text += " " + currency
		}
		return cell{text: text}
	}
	var object jsonObject
	for _, child := range e.children {
		object.add(child.name, child.cell())
	}
	return cell{text: string(object.appendTo(nil)), json: true}
}

func mixedContent(name string) error {
	return fault.New(fault.Invalid, "%s has tags inside its text. Escape them, or wrap the text in <![CDATA[ ]]>.", fault.Quote(name))
}
