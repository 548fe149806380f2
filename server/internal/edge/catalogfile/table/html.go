package table

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strconv"

	"golang.org/x/net/html"

	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

var (
	pageTags      = []string{"html", "head", "meta", "style", "body"}
	tablePartTags = []string{"tr", "td", "th", "col", "thead", "tbody"}
)

// looksLikeHTML finds a page, or a bare table. XML whose rows come first is not one, even under a <table>.
func looksLikeHTML(start []byte) bool {
	if !xmlStart.Match(start) {
		return false
	}
	var seen []string
	tokens := html.NewTokenizer(bytes.NewReader(start))
	for tokens.Next() != html.ErrorToken {
		tag, _ := tokens.TagName()
		name := string(tag)
		switch {
		case slices.Contains(rowTags, Key(name)):
			return false
		case slices.Contains(tablePartTags, name) && slices.Contains(seen, "table"):
			return true
		case name != "":
			seen = append(seen, name)
		}
	}
	return len(seen) > 0 && slices.Contains(pageTags, seen[0])
}

// openHTML makes a sheet of each of a page's tables.
func openHTML(f *File) (workbook, error) {
	return storeBook(func(book *bookWriter) error {
		r := &htmlReader{tokens: html.NewTokenizer(f.text()), book: book}
		r.tokens.SetMaxBuf(maxRowXML)
		return r.readPage()
	})
}

// htmlReader goes by tokens, since a tree of the page would take many times its size.
// As in a browser, a cell or a row needs no end tag.
type htmlReader struct {
	tokens *html.Tokenizer
	book   *bookWriter
	styles htmlStyles

	// open are the tables that have begun and not ended, the innermost last.
	open []*htmlTable
	// inlineTables counts the open tables that are only part of a cell's text.
	inlineTables int
	// lastTag is the start tag just before this token, if there is one.
	lastTag string
	// pageEnded says that the last tag was the page's end, so that it is whole even if a cell is left open.
	pageEnded bool
}

func (r *htmlReader) readPage() error {
	for r.tokens.Next() != html.ErrorToken {
		if err := r.readToken(r.tokens.Token()); err != nil {
			return err
		}
	}

	err := r.tokens.Err()
	switch {
	case errors.Is(err, html.ErrBufferExceeded):
		return errHugeRow
	case !errors.Is(err, io.EOF):
		return err
	case r.cell() != nil && !r.pageEnded:
		return unreadable("the page is cut short in the middle of a table")
	}
	if err := r.closeTables(); err != nil {
		return err
	}
	if len(r.book.book.list) == 0 {
		return unreadable("it is a web page with no table, and no XML with <product> elements. " +
			"If Excel saved it, the sheets are in a folder beside it: save it as .xlsx instead")
	}
	return nil
}

func (r *htmlReader) readToken(token html.Token) error {
	inside := r.lastTag
	r.lastTag = ""

	switch token.Type {
	case html.StartTagToken:
		r.lastTag = token.Data
		return r.startTag(token)
	case html.SelfClosingTagToken:
		r.tokens.NextIsNotRawText()
		return r.startTag(token)
	case html.EndTagToken:
		return r.endTag(token.Data)
	case html.CommentToken:
		r.styles.readComment(token.Data)
	case html.TextToken:
		r.readText(token.Data, inside)
	}
	return nil
}

func (r *htmlReader) readText(text, inside string) {
	cell := r.cell()
	switch {
	case inside == "style":
		r.styles.readSheet(text)
	case inside != "script" && cell != nil:
		cell.addText(text)
	}
}

// table returns the innermost, or nil.
func (r *htmlReader) table() *htmlTable {
	if len(r.open) == 0 {
		return nil
	}
	return r.open[len(r.open)-1]
}

// cell returns the one that takes text, or nil.
func (r *htmlReader) cell() *htmlCell {
	if t := r.table(); t != nil {
		return t.cell
	}
	return nil
}

func (r *htmlReader) startTag(tag html.Token) error {
	r.pageEnded = false
	t := r.table()
	switch {
	case tag.Data == "table":
		return r.openTable()
	case t == nil:
		return nil
	case r.inlineTables > 0:
	case tag.Data == "tr":
		return t.startRow()
	case tag.Data == "td" || tag.Data == "th":
		return t.startCell(newHTMLCell(tag, &r.styles))
	}
	if t.cell != nil {
		t.cell.addTag(tag.Data)
	}
	return nil
}

func (r *htmlReader) endTag(name string) error {
	r.pageEnded = name == "body" || name == "html"
	t := r.table()
	switch {
	case t == nil:
		return nil
	case name == "table":
		return r.closeTable()
	case r.inlineTables > 0:
	case name == "td" || name == "th":
		return t.endCell()
	case name == "tr":
		return t.endRow()
	case name == "thead" || name == "tbody" || name == "tfoot":
		return t.endGroup()
	}
	if t.cell != nil && name != "br" {
		t.cell.addTag(name)
	}
	return nil
}

// openTable tells a table in a product's description from one that the page only frames with another.
func (r *htmlReader) openTable() error {
	if len(r.open)+r.inlineTables == valid.MaxDepth {
		return unreadable("it nests deeper than the limit of %d levels", valid.MaxDepth)
	}
	if t := r.table(); t != nil && t.isAmongValues() {
		r.inlineTables++
		return nil
	}

	sheet, err := r.book.addSheet("Table " + strconv.Itoa(len(r.book.book.list)+1))
	if err != nil {
		return err
	}
	r.open = append(r.open, &htmlTable{sheet: sheet})
	return nil
}

func (r *htmlReader) closeTable() error {
	if r.inlineTables > 0 {
		r.inlineTables--
		return nil
	}
	t := r.table()
	r.open = r.open[:len(r.open)-1]
	return t.endRow()
}

func (r *htmlReader) closeTables() error {
	for len(r.open) > 0 {
		if err := r.closeTable(); err != nil {
			return err
		}
	}
	return nil
}
