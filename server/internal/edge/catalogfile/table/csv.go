package table

import (
	"bufio"
	"errors"
	"io"
	"regexp"
)

var (
	csvStart = regexp.MustCompile(`^\s*[^\s\[{<](?s:.*)[,;\t|]`)
	// commentedJSON finds JSON under a comment or a Markdown fence, which is no table.
	commentedJSON = regexp.MustCompile("^\\s*(//|/\\*|#|```).*\\s*[\\[{]")
	// separatorLine is the first line by which Excel is told the separator.
	separatorLine = regexp.MustCompile(`(?i)^"?sep=([[:punct:]\t])"?[,;\t]*[\r\n]`)
)

func looksLikeCSV(start []byte) bool {
	return csvStart.Match(start) && !commentedJSON.Match(start)
}

// csvGrids returns a grid for each separator that the file may have, the likeliest first.
func csvGrids(f *File) ([]grid, error) {
	start, err := head(f.text(), 64)
	if err != nil {
		return nil, err
	}
	separators := []byte(",;\t|")
	if match := separatorLine.FindSubmatch(start); match != nil {
		separators = match[1]
	}

	var grids []grid
	for _, separator := range separators {
		grids = append(grids, func(emit func(gridRow) error) error {
			return readCSV(f.text(), separator, emit)
		})
	}
	return likeliestFirst(grids), nil
}

// readCSV parses separated values. encoding/csv will not do: it rewrites line
// ends inside cells, knows no bare CR, and either refuses a stray quote (5" nail)
// or lets an unclosed one swallow the rest of the file.
func readCSV(text *bufio.Reader, separator byte, emit func(gridRow) error) error {
	p := &csvParser{text: text, separator: separator, line: 1}
	for !p.ended {
		row := p.readRow()
		if p.err != nil {
			return p.err
		}
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

type csvParser struct {
	text      *bufio.Reader
	separator byte
	line      int
	ended     bool
	// err fails the whole file. As in a bufio.Scanner, it is kept so that no byte needs a check.
	err error

	// buffer holds the current row's cells end to end, and ends says where each stops.
	buffer   []byte
	ends     []int
	overflow bool
}

// next returns the next byte, or a line end once the text has ended.
func (p *csvParser) next() byte {
	c, err := p.text.ReadByte()
	if err != nil {
		p.ended = true
		if !errors.Is(err, io.EOF) {
			p.err = err
		}
		return '\n'
	}
	if c == '\n' || (c == '\r' && !p.nextIs('\n')) {
		p.line++
	}
	return c
}

func (p *csvParser) nextIs(c byte) bool {
	ahead, _ := p.text.Peek(1)
	return len(ahead) == 1 && ahead[0] == c
}

func (p *csvParser) endsCell(c byte) bool {
	return c == p.separator || c == '\n' || c == '\r'
}

// keep adds a byte to the current cell.
func (p *csvParser) keep(c byte) {
	if len(p.buffer) >= maxRowBytes {
		p.overflow = true
		return
	}
	p.buffer = append(p.buffer, c)
}

func (p *csvParser) readRow() gridRow {
	row := gridRow{line: p.line}
	p.buffer = p.buffer[:0]
	p.ends = p.ends[:0]
	p.overflow = false

	for {
		last := p.readCell()
		p.finishCell()
		if last || p.err != nil {
			break
		}
	}

	// One string serves all the cells.
	whole := string(p.buffer)
	row.texts = make([]string, len(p.ends))
	start := 0
	for i, end := range p.ends {
		row.texts[i] = whole[start:end]
		start = end
	}
	if p.overflow {
		row.problem = errRowTooLarge
	}
	return row
}

// readCell reads one cell, and reports whether it was the last of its row.
func (p *csvParser) readCell() bool {
	c := p.next()
	for c == ' ' {
		p.keep(c)
		if p.nextIs('"') {
			// Spaces before an opening quote are padding.
			p.buffer = p.buffer[:p.cellStart()]
		}
		c = p.next()
	}

	if c == '"' {
		c = p.readQuoted()
	}
	for !p.endsCell(c) {
		p.keep(c)
		c = p.next()
	}

	if c == '\r' && p.nextIs('\n') {
		p.next()
	}
	return c != p.separator
}

// finishCell notes where the cell ends. Cells past the limit do no harm if they are empty.
func (p *csvParser) finishCell() {
	if len(p.ends) < maxColumns {
		p.ends = append(p.ends, len(p.buffer))
		return
	}
	if len(p.buffer) > p.cellStart() {
		p.overflow = true
	}
}

func (p *csvParser) cellStart() int {
	if len(p.ends) == 0 {
		return 0
	}
	return p.ends[len(p.ends)-1]
}

// readQuoted reads up to the closing quote, and returns the byte after it.
func (p *csvParser) readQuoted() byte {
	openedOn := p.line
	start := len(p.buffer)
	for {
		c := p.next()
		switch {
		case p.ended:
			if p.err == nil {
				p.err = unreadableAt(openedOn, "a quote is opened and never closed")
			}
			return c
		case c != '"':
			p.keep(c)
		case p.nextIs('"'):
			p.keep(p.next())
		default:
			return p.readAfterQuote(openedOn, start)
		}
	}
}

// readAfterQuote deals with text between a closing quote and the end of its cell.
// The quoted text is in the buffer from start on.
func (p *csvParser) readAfterQuote(openedOn, start int) byte {
	closedOn := p.line
	end := len(p.buffer)
	c := p.next()
	for c == ' ' {
		p.keep(c)
		c = p.next()
	}

	switch {
	case p.endsCell(c):
		p.buffer = p.buffer[:end]
	case closedOn != openedOn:
		// The closing quote most likely opens a cell of a later row.
		p.err = unreadableAt(openedOn, "a quote is opened and not closed where its cell ends")
	default:
		// "Royal" honey: the quotes were part of the text.
		withQuotes := `"` + string(p.buffer[start:end]) + `"` + string(p.buffer[end:])
		p.buffer = append(p.buffer[:start], withQuotes...)
	}
	return c
}
