package table

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
)

var cellRecords = []int{
	recordLabelSST, recordNumber, recordRK, recordMulRK, recordFormula, recordLabel, recordRString, recordBoolErr,
}

// cellRun is a stretch of records whose cells are all of one row. Excel writes
// one for each row, but other programs write cells in any order.
type cellRun struct {
	line, start, end int32
}

// xlsSheetReader reads a sheet's records twice: to find its rows, and then row by row.
type xlsSheetReader struct {
	*recordReader
	globals *xlsGlobals
	sheet   *storedSheet
	runs    []cellRun
	row     boundedRow
}

// readXLSSheet returns the size of the sheet's records.
func readXLSSheet(stream *io.SectionReader, g *xlsGlobals, entry xlsSheetEntry, book *bookWriter) (int64, error) {
	sheet, err := book.addSheet(entry.name)
	if err != nil {
		return 0, err
	}
	sheet.hidden = entry.hidden

	r := &xlsSheetReader{recordReader: newRecordReader(stream, entry.start), globals: g, sheet: sheet}
	r.findRuns()
	size := r.end - entry.start
	r.readRuns(stream)
	return size, r.err
}

// findRuns notes the merged cells too.
func (r *xlsSheetReader) findRuns() {
	if r.next() && r.id != recordBOF {
		r.fail(errors.New("a sheet is not where it should be"))
	}
	for r.next() && r.id != recordEOF {
		switch {
		case r.id == recordBOF:
			r.skipChart()
		case r.id == recordMergeCells:
			r.readMerges()
		case slices.Contains(cellRecords, r.id):
			r.addToRun()
		}
	}
}

// skipChart passes over one that lies on the sheet, with copies of the cells that it draws.
func (r *xlsSheetReader) skipChart() {
	for depth := 1; depth > 0 && r.next(); {
		switch r.id {
		case recordBOF:
			depth++
		case recordEOF:
			depth--
		}
	}
}

func (r *xlsSheetReader) readMerges() {
	for count := r.uint16(); count > 0 && r.err == nil; count-- {
		firstRow := r.uint16()
		lastRow := r.uint16()
		column := r.uint16()
		r.skip(2) // The last column.
		r.fail(r.sheet.addMerge(column, firstRow+1, lastRow-firstRow+1))
	}
}

func (r *xlsSheetReader) addToRun() {
	run := cellRun{start: int32(r.start), end: int32(r.end)}
	run.line = int32(r.uint16() + 1)
	if len(r.runs) > 0 && r.runs[len(r.runs)-1].line == run.line {
		r.runs[len(r.runs)-1].end = run.end
		return
	}
	r.runs = append(r.runs, run)
}

func (r *xlsSheetReader) readRuns(stream *io.SectionReader) {
	slices.SortFunc(r.runs, func(a, b cellRun) int {
		return cmp.Or(cmp.Compare(a.line, b.line), cmp.Compare(a.start, b.start))
	})
	for _, run := range r.runs {
		if int(run.line) != r.row.line {
			r.fail(r.sheet.addRow(r.row.gridRow))
			r.row = boundedRow{gridRow: gridRow{line: int(run.line)}}
		}
		r.seek(stream, int64(run.start))
		for r.end < int64(run.end) && r.next() {
			r.readRecord()
		}
	}
	r.fail(r.sheet.addRow(r.row.gridRow))
}

func (r *xlsSheetReader) readRecord() {
	if r.id == recordBOF {
		r.skipChart()
	}
	if !slices.Contains(cellRecords, r.id) {
		return
	}
	r.skip(2) // The row.
	column := r.uint16()
	if r.id != recordMulRK {
		r.row.put(column, r.readCell())
		return
	}

	const cellBytes = 6
	for ; len(r.data) >= cellBytes && r.err == nil; column++ {
		r.row.put(column, r.readCell())
	}
}

func (r *xlsSheetReader) readCell() value {
	style := r.uint16()
	switch r.id {
	case recordLabelSST:
		text, err := r.globals.sharedString(r.uint32())
		r.fail(err)
		return value{text: text}
	case recordNumber:
		return r.globals.numberValue(math.Float64frombits(r.uint64()), style)
	case recordRK, recordMulRK:
		return r.globals.numberValue(r.rk(), style)
	case recordFormula:
		return r.readFormula(style)
	case recordBoolErr:
		code := r.uint8()
		if r.uint8() != 0 {
			return errorValue(excelErrors[code])
		}
		return booleanValue(code != 0)
	}
	return value{text: r.globals.text(r.recordReader, r.uint16())}
}

// readFormula returns the result that was saved with it. One that is no number is marked
// by its top two bytes, and has its type in the first and any code in the third.
func (r *xlsSheetReader) readFormula(style int) value {
	const isText, isBoolean, isError = 0, 1, 2
	result := r.uint64()
	if result>>48 != 0xffff {
		return r.globals.numberValue(math.Float64frombits(result), style)
	}

	code := int(byte(result >> 16))
	switch byte(result) {
	case isText:
		return r.readFormulaText()
	case isBoolean:
		return booleanValue(code != 0)
	case isError:
		return errorValue(excelErrors[code])
	}
	if r.endsInArithmetic() {
		r.fail(errNotCalculated)
	}
	return value{}
}

// readFormulaText finds it in a later record, past any that define a shared formula.
func (r *xlsSheetReader) readFormulaText() value {
	for r.next() && r.id != recordString {
		if r.id == recordEOF || slices.Contains(cellRecords, r.id) {
			r.fail(errNotCalculated)
		}
	}
	return value{text: r.globals.text(r.recordReader, r.uint16())}
}

// endsInArithmetic reports whether the formula's last step is +, -, *, / or ^, which never gives
// empty text. A program that does not calculate its formulas saves that as the result of each.
func (r *xlsSheetReader) endsInArithmetic() bool {
	const add, power = 0x03, 0x07
	r.skip(6) // Flags.
	steps := r.bytes(r.uint16())
	return len(steps) > 0 && add <= steps[len(steps)-1] && steps[len(steps)-1] <= power
}
