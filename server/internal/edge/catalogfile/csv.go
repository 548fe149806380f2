package catalogfile

import (
	"bufio"
	"errors"
	"io"
)

// rows calls emit for each row of a table, with the line on which it starts. The
// slice is emit's to keep. problem fails that row alone.
type rows func(emit func(line int, cells []string, problem error) error) error

// csvRows parses separated values. encoding/csv will not do: it rewrites line
// ends inside cells, knows no bare CR, and either refuses a stray quote (5" nail)
// or lets an unclosed one swallow the rest of the file.
func csvRows(text *bufio.Reader, separator byte) rows {
	return func(emit func(int, []string, error) error) error {
		p := &csvParser{text: text, separator: separator, line: 1}
		for !p.ended {
			line := p.line
			cells, problem := p.row()
			if p.err != nil {
				return p.err
			}
			if err := emit(line, cells, problem); err != nil {
				return err
			}
		}
		return nil
	}
}

type csvParser struct {
	text      *bufio.Reader
	separator byte
	line      int
	ended     bool
	err       error
	// buffer holds the row's cells end to end, and ends says where each stops.
	buffer   []byte
	ends     []int
	overflow bool
}

// next returns the next byte, or a line end once the text has ended.
func (p *csvParser) next() byte {
	c, err := p.text.ReadByte()
	if err != nil {
		if p.ended = true; !errors.Is(err, io.EOF) {
			p.err = err
		}
		return '\n'
	}
	if c == '\n' || c == '\r' && !p.before('\n') {
		p.line++
	}
	return c
}

func (p *csvParser) before(c byte) bool {
	ahead, _ := p.text.Peek(1)
	return len(ahead) == 1 && ahead[0] == c
}

func (p *csvParser) keep(c byte) {
	if len(p.buffer) < maxRecordBytes {
		p.buffer = append(p.buffer, c)
	} else {
		p.overflow = true
	}
}

func (p *csvParser) row() (cells []string, problem error) {
	p.buffer, p.ends, p.overflow = p.buffer[:0], p.ends[:0], false
	for last := false; !last && p.err == nil; {
		if last = p.cell(); len(p.ends) < maxColumns {
			p.ends = append(p.ends, len(p.buffer))
		} else if len(p.buffer) > p.ends[maxColumns-1] {
			p.overflow = true
		}
	}
	cells = make([]string, len(p.ends))
	whole, start := string(p.buffer), 0
	for i, end := range p.ends {
		cells[i], start = whole[start:end], end
	}
	if p.overflow {
		problem = errRecordTooLarge
	}
	return cells, problem
}

// cell reads one cell, and reports whether it was the last of its row.
func (p *csvParser) cell() (last bool) {
	c := p.next()
	for c == ' ' {
		if p.keep(c); p.before('"') {
			// Spaces before an opening quote are padding.
			p.buffer = p.buffer[:p.start()]
		}
		c = p.next()
	}
	if c == '"' {
		c = p.quoted()
	}
	for ; c != p.separator && c != '\n' && c != '\r'; c = p.next() {
		p.keep(c)
	}
	if c == '\r' && p.before('\n') {
		p.next()
	}
	return c != p.separator
}

func (p *csvParser) start() int {
	if len(p.ends) == 0 {
		return 0
	}
	return p.ends[len(p.ends)-1]
}

// quoted reads up to the closing quote, and returns the byte after it.
func (p *csvParser) quoted() byte {
	opened, start := p.line, len(p.buffer)
	for {
		c := p.next()
		if p.ended {
			if p.err == nil {
				p.err = unreadable(opened, "a quote is opened and never closed")
			}
			return c
		}
		if c != '"' {
			p.keep(c)
			continue
		}
		if p.before('"') {
			p.keep(p.next())
			continue
		}
		return p.afterQuote(opened, start)
	}
}

// afterQuote deals with text between a closing quote and the end of its cell.
func (p *csvParser) afterQuote(opened, start int) byte {
	closed, end, c := p.line, len(p.buffer), p.next()
	for ; c == ' '; c = p.next() {
		p.keep(c)
	}
	switch {
	case c == p.separator || c == '\n' || c == '\r':
		p.buffer = p.buffer[:end]
	case closed != opened:
		// The closing quote most likely opens a cell of a later row.
		p.err = unreadable(opened, "a quote is opened and not closed where its cell ends")
	default:
		// "Royal" honey: the quotes were part of the text.
		p.buffer = append(p.buffer[:start], `"`+string(p.buffer[start:end])+`"`+string(p.buffer[end:])...)
	}
	return c
}
