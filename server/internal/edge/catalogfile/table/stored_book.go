package table

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

const (
	// maxSheets allows for a report in HTML that has a table on each page.
	maxSheets = 500
	// maxStoredRows leaves a sheet room for titles and repeated headers.
	maxStoredRows = 2 * batch.MaxRows
	maxNameRunes  = 100
)

// storedBook is a workbook that was parsed once, into rows on disk. Any sheet can then be
// read again cheaply, in a format that would have to be parsed from its start.
type storedBook struct {
	file *spool.File
	list []*sheet
}

func (b *storedBook) sheets() []*sheet { return b.list }

func (b *storedBook) close() { b.file.Close() }

// storeBook returns the workbook that parse writes.
func storeBook(parse func(*bookWriter) error) (workbook, error) {
	w := &bookWriter{book: &storedBook{}}
	file, err := spool.Write(func(to io.Writer) error {
		w.to = to
		return parse(w)
	})
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	w.book.file = file
	return w.book, nil
}

// bookWriter takes a workbook's sheets and rows, and holds them to the limits.
type bookWriter struct {
	book    *storedBook
	to      io.Writer
	written int64
	merges  int
	buffer  []byte
}

// storedSheet lies between two offsets, with the rows of any table that is nested in it.
type storedSheet struct {
	sheet
	writer     *bookWriter
	index      int
	start, end int64
	rowCount   int
}

func (w *bookWriter) addSheet(name string) (*storedSheet, error) {
	if len(w.book.list) == maxSheets {
		return nil, errTooManySheets
	}
	s := &storedSheet{writer: w, index: len(w.book.list), start: w.written, end: w.written}
	s.name = shortName(name)
	s.cells = s.read
	w.book.list = append(w.book.list, &s.sheet)
	return s, nil
}

func shortName(name string) string {
	runes := []rune(name)
	return string(runes[:min(len(runes), maxNameRunes)])
}

// addMerge notes a cell that spans this many rows, if that is more than one.
func (s *storedSheet) addMerge(column, line, rows int) error {
	if rows < 2 || column >= maxColumns {
		return nil
	}
	s.writer.merges++
	if s.writer.merges > maxMerges {
		return errTooManyMerges
	}
	s.merges = append(s.merges, merge{column: column, firstLine: line, lastLine: line + rows - 1})
	return nil
}

// isTooLong fails only whoever reads the sheet to its end, since it may not be the products'.
func (s *storedSheet) isTooLong() bool {
	return s.rowCount > maxStoredRows
}

// addRow takes rows in order.
func (s *storedSheet) addRow(row gridRow) error {
	if row.isBlank() {
		return nil
	}
	s.rowCount++
	if s.isTooLong() {
		return nil
	}

	w := s.writer
	w.buffer = appendRow(w.buffer[:0], s.index, row)
	w.written += int64(len(w.buffer))
	if w.written > maxUnzippedBytes {
		return errTooMuchText
	}
	s.end = w.written
	_, err := w.to.Write(w.buffer)
	return err
}

func (s *storedSheet) read(emit func(gridRow) error) error {
	from := bufio.NewReader(io.NewSectionReader(s.writer.book.file, s.start, s.end-s.start))
	for {
		index, row, err := readStoredRow(from)
		switch {
		case errors.Is(err, io.EOF) && s.isTooLong():
			return errTooManyRows
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return spool.DiskFault(err)
		case index != s.index:
			continue
		}
		if err := emit(row); err != nil {
			return err
		}
	}
}

// rowHead starts a stored row. The kind and length of each cell follow it, and then their texts.
type rowHead struct {
	Line                    int64
	Sheet, Cells, TextBytes int32
	TooLarge                bool
}

const storedCellBytes = 5

func appendRow(to []byte, sheetIndex int, row gridRow) []byte {
	// A struct of numbers always encodes.
	to, _ = binary.Append(to, binary.LittleEndian, rowHead{
		Line:      int64(row.line),
		Sheet:     int32(sheetIndex),
		Cells:     int32(len(row.texts)),
		TextBytes: int32(row.size()),
		TooLarge:  row.problem != nil,
	})
	for column, text := range row.texts {
		to = append(to, byte(row.value(column).kind))
		to = binary.LittleEndian.AppendUint32(to, uint32(len(text)))
	}
	for _, text := range row.texts {
		to = append(to, text...)
	}
	return to
}

func readStoredRow(from io.Reader) (sheetIndex int, row gridRow, err error) {
	var head rowHead
	if err := binary.Read(from, binary.LittleEndian, &head); err != nil {
		return 0, gridRow{}, err
	}
	body := make([]byte, head.Cells*storedCellBytes+head.TextBytes)
	if _, err := io.ReadFull(from, body); err != nil {
		return 0, gridRow{}, err
	}

	row = gridRow{line: int(head.Line), texts: make([]string, head.Cells), kinds: make([]cellKind, head.Cells)}
	if head.TooLarge {
		row.problem = errRowTooLarge
	}
	texts := string(body[head.Cells*storedCellBytes:])
	for column := range row.texts {
		cell := body[column*storedCellBytes:]
		length := binary.LittleEndian.Uint32(cell[1:])
		row.kinds[column] = cellKind(cell[0])
		row.texts[column] = texts[:length]
		texts = texts[length:]
	}
	return int(head.Sheet), row, nil
}
