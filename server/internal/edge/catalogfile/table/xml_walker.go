package table

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"strconv"

	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// maxCount caps a count that a file declares, far past any sheet's end, so that sums cannot overflow.
const maxCount = 1 << 24

// xmlWalker goes down a workbook's XML, holding one token at a time.
type xmlWalker struct {
	decoder *xml.Decoder
	// budget is what the current token may still take.
	budget *io.LimitedReader
	depth  int
}

// newXMLWalker takes UTF-8, whatever the text declares.
func newXMLWalker(text io.Reader) *xmlWalker {
	budget := &io.LimitedReader{R: text}
	decoder := xml.NewDecoder(bufio.NewReader(budget))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return &xmlWalker{decoder: decoder, budget: budget}
}

// eachChild visits the elements directly in the current one, and reads to its end.
// What visit leaves unread of a child is skipped.
func (w *xmlWalker) eachChild(visit func(xml.StartElement) error) error {
	return w.eachNode(visit, func([]byte) {})
}

// eachNode is eachChild, and gives the text between the children too.
func (w *xmlWalker) eachNode(visit func(xml.StartElement) error, addText func([]byte)) error {
	depth := w.depth
	for w.depth >= depth {
		token, err := w.next()
		if errors.Is(err, io.EOF) {
			// The decoder gives this only outside every element.
			return nil
		}
		if err != nil {
			return err
		}

		if text, ok := token.(xml.CharData); ok && w.depth == depth {
			addText(text)
		}
		if tag, ok := token.(xml.StartElement); ok && w.depth == depth+1 {
			if err := visit(tag); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *xmlWalker) next() (xml.Token, error) {
	w.budget.N = maxRowXML
	token, err := w.decoder.Token()
	if w.budget.N <= 0 {
		return nil, errHugeRow
	}

	switch token.(type) {
	case xml.StartElement:
		w.depth++
	case xml.EndElement:
		w.depth--
	}
	if w.depth > valid.MaxDepth {
		return nil, unreadable("it nests deeper than the limit of %d levels", valid.MaxDepth)
	}
	return token, err
}

// attribute returns the first of this name in any namespace, or "".
func attribute(tag xml.StartElement, name string) string {
	for _, each := range tag.Attr {
		if each.Name.Local == name {
			return each.Value
		}
	}
	return ""
}

// parseCount returns a count or position that a file declares, or least if it is less or none.
func parseCount(text string, least int) int {
	if text == "" {
		return least
	}
	// Atoi gives 0 for what is no number, and the largest int for one too large.
	count, _ := strconv.Atoi(text)
	return min(max(count, least), maxCount)
}

// cellText gathers a cell's text, up to one byte more than a row may have.
type cellText []byte

func (t *cellText) add(text []byte) {
	room := maxRowBytes + 1 - len(*t)
	*t = append(*t, text[:min(len(text), room)]...)
}
