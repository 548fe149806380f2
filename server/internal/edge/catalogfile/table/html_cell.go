package table

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
)

// blockTags start and end a line.
var blockTags = []string{"p", "div", "li", "tr", "h1", "h2", "h3", "h4", "h5", "h6"}

// htmlCell is a <td> or a <th>.
type htmlCell struct {
	columns, rows int
	shown         cellText

	// Excel and LibreOffice write a cell's value beside what it shows.
	text, number string
	isNumber     bool
	isError      bool
	format       numberFormat
	from1904     bool
}

func newHTMLCell(tag html.Token, styles *htmlStyles) *htmlCell {
	c := &htmlCell{columns: 1, rows: 1, from1904: styles.from1904}
	var class, style, code string
	for _, each := range tag.Attr {
		switch each.Key {
		case "colspan":
			c.columns = parseCount(strings.TrimSpace(each.Val), 1)
		case "rowspan":
			c.rows = parseCount(strings.TrimSpace(each.Val), 1)
		case "x:str":
			c.text = each.Val
		case "x:num", "sdval":
			c.isNumber = true
			c.number = each.Val
		case "x:err":
			c.isError = true
		case "class":
			class = each.Val
		case "style":
			style = each.Val
		case "sdnum":
			// Two languages come before the code.
			parts := strings.SplitN(each.Val, ";", 3)
			code = parts[len(parts)-1]
		}
	}

	switch {
	case c.isNumber && code != "":
		c.format = parseNumberFormat(code)
	case c.isNumber:
		c.format = styles.formatOf(class, style)
	}
	return c
}

// addText makes one space of any run of them, as a browser does.
func (c *htmlCell) addText(text string) {
	for _, char := range []byte(text) {
		switch char {
		case ' ', '\t', '\n', '\r', '\f':
			c.addSpace()
		default:
			c.shown.add([]byte{char})
		}
	}
}

func (c *htmlCell) addSpace() {
	if !c.endsWith(' ') && !c.endsWith('\n') {
		c.shown.add([]byte(" "))
	}
}

func (c *htmlCell) endsWith(char byte) bool {
	return len(c.shown) > 0 && c.shown[len(c.shown)-1] == char
}

// addTag keeps apart what a tag within the cell shows apart.
func (c *htmlCell) addTag(name string) {
	switch {
	case len(c.shown) > maxRowBytes:
	case name == "td" || name == "th":
		c.addSpace()
	case name == "br" || (slices.Contains(blockTags, name) && !c.endsWith('\n')):
		c.shown = bytes.TrimSuffix(c.shown, []byte(" "))
		c.shown.add([]byte("\n"))
	}
}

func (c *htmlCell) value() value {
	if len(c.shown) > maxRowBytes {
		// Untrimmed, so that its row is failed.
		return value{text: string(c.shown)}
	}
	shown := strings.TrimSpace(strings.ReplaceAll(string(c.shown), "\u00a0", " "))
	if c.isError || (c.isNumber && shownError.MatchString(shown)) {
		return errorValue(shown)
	}
	if !c.isNumber {
		return value{text: cmp.Or(c.text, shown)}
	}

	// With no value of its own, x:num says that the number is as shown.
	number, err := strconv.ParseFloat(cmp.Or(c.number, shown), 64)
	if err != nil {
		return value{text: shown}
	}
	return keepPadding(c.format.read(number, c.from1904), shown)
}
