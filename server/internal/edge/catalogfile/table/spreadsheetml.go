package table

import (
	"cmp"
	"encoding/xml"
	"errors"
	"regexp"
	"strconv"
	"strings"
)

// spreadsheetMLStart finds Excel 2003's XML workbook, which many systems save as .xls.
var spreadsheetMLStart = regexp.MustCompile(
	`^\s*(<[?!][^>]*>\s*)*<(\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet`)

var errOutOfOrder = errors.New("its rows or cells are out of order")

func openSpreadsheetML(f *File) (workbook, error) {
	return storeBook(func(book *bookWriter) error {
		r := &spreadsheetMLReader{xml: newXMLWalker(f.text()), book: book, styles: map[string]numberFormat{}}
		// These files are often pasted together from strings, with & left as it is.
		r.xml.decoder.Strict = false
		r.xml.decoder.Entity = xml.HTMLEntity
		return r.xml.eachChild(r.readElement)
	})
}

type spreadsheetMLReader struct {
	xml    *xmlWalker
	book   *bookWriter
	styles map[string]numberFormat

	sheet *storedSheet
	// columnFormats are for cells with no style of their own.
	columnFormats []numberFormat
	// line is that of the sheet's last row.
	line int
}

func (r *spreadsheetMLReader) readElement(tag xml.StartElement) error {
	switch tag.Name.Local {
	case "Workbook", "Styles":
		return r.xml.eachChild(r.readElement)
	case "Style":
		return r.readStyle(tag)
	case "Worksheet":
		return r.readSheet(tag)
	}
	return nil
}

func (r *spreadsheetMLReader) readStyle(style xml.StartElement) error {
	format := r.styles[attribute(style, "Parent")]
	err := r.xml.eachChild(func(tag xml.StartElement) error {
		if tag.Name.Local == "NumberFormat" {
			format = parseNumberFormat(attribute(tag, "Format"))
		}
		return nil
	})
	if len(r.styles) < maxStyles {
		r.styles[shortName(attribute(style, "ID"))] = format
	}
	return err
}

func (r *spreadsheetMLReader) readSheet(tag xml.StartElement) error {
	sheet, err := r.book.addSheet(attribute(tag, "Name"))
	if err != nil {
		return err
	}
	r.sheet = sheet
	r.columnFormats = nil
	r.line = 0
	return r.xml.eachChild(r.readSheetElement)
}

func (r *spreadsheetMLReader) readSheetElement(tag xml.StartElement) error {
	switch tag.Name.Local {
	case "Table", "WorksheetOptions":
		return r.xml.eachChild(r.readSheetElement)
	case "Column":
		r.readColumn(tag)
	case "Row":
		return r.readRow(tag)
	case "Visible":
		var state cellText
		err := r.readText(&state)
		r.sheet.hidden = strings.Contains(string(state), "Hidden")
		return err
	}
	return nil
}

func (r *spreadsheetMLReader) readColumn(tag xml.StartElement) {
	first := parseCount(attribute(tag, "Index"), len(r.columnFormats)+1) - 1
	last := first + parseCount(attribute(tag, "Span"), 0)
	for column := len(r.columnFormats); column <= min(last, maxColumns); column++ {
		var format numberFormat
		if column >= first {
			format = r.styles[attribute(tag, "StyleID")]
		}
		r.columnFormats = append(r.columnFormats, format)
	}
}

// position returns where a row or cell stands, from 1: where it says, or after the last.
func position(tag xml.StartElement, last int) (int, error) {
	index := parseCount(attribute(tag, "Index"), 0)
	if index != 0 && index <= last {
		return 0, errOutOfOrder
	}
	return cmp.Or(index, last+1), nil
}

func (r *spreadsheetMLReader) readRow(rowTag xml.StartElement) error {
	line, err := position(rowTag, r.line)
	if err != nil {
		return err
	}
	r.line = line + parseCount(attribute(rowTag, "Span"), 0)

	row := boundedRow{gridRow: gridRow{line: line}}
	last := 0
	err = r.xml.eachChild(func(tag xml.StartElement) error {
		if tag.Name.Local != "Cell" {
			return nil
		}
		index, err := position(tag, last)
		if err != nil {
			return err
		}
		last = index + parseCount(attribute(tag, "MergeAcross"), 0)

		column := index - 1
		style := cmp.Or(attribute(tag, "StyleID"), attribute(rowTag, "StyleID"))
		v, err := r.readCell(tag, r.formatOf(style, column))
		if err != nil {
			return err
		}
		row.put(column, v)
		return r.sheet.addMerge(column, line, parseCount(attribute(tag, "MergeDown"), 0)+1)
	})
	if err != nil {
		return err
	}
	return r.sheet.addRow(row.gridRow)
}

func (r *spreadsheetMLReader) formatOf(style string, column int) numberFormat {
	if style == "" && column < len(r.columnFormats) {
		return r.columnFormats[column]
	}
	return r.styles[style]
}

func (r *spreadsheetMLReader) readCell(cell xml.StartElement, format numberFormat) (value, error) {
	var text cellText
	dataType := ""
	err := r.xml.eachChild(func(tag xml.StartElement) error {
		if tag.Name.Local != "Data" {
			return nil
		}
		dataType = attribute(tag, "Type")
		return r.readText(&text)
	})
	if err != nil {
		return value{}, err
	}
	if len(text) == 0 && dataType != "String" && attribute(cell, "Formula") != "" {
		return value{}, errNotCalculated
	}
	return spreadsheetMLValue(dataType, string(text), format), nil
}

// readText leaves out the tags that make part of a text bold or coloured.
func (r *spreadsheetMLReader) readText(text *cellText) error {
	return r.xml.eachNode(func(xml.StartElement) error { return r.readText(text) }, text.add)
}

func spreadsheetMLValue(dataType, text string, format numberFormat) value {
	plain := strings.TrimSpace(text)
	switch dataType {
	case "Number":
		if number, err := strconv.ParseFloat(plain, 64); err == nil {
			return keepPadding(format.read(number, false), plain)
		}
	case "DateTime":
		// A time alone is written on the day before Excel's first.
		date := isoDateValue(plain)
		if clock, isTime := strings.CutPrefix(date.text, "1899-12-31 "); isTime {
			date.text = clock
		}
		return date
	case "Boolean":
		if isTrue, err := strconv.ParseBool(plain); err == nil {
			return booleanValue(isTrue)
		}
	case "Error":
		return errorValue(plain)
	}
	return value{text: text}
}
