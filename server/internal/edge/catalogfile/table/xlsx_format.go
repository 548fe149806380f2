package table

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
)

// excelize streams only the text of a cell. So dates and times are given formats that
// show their number after a mark, which starts with a character that XML cannot hold.
const (
	dateMark = "\uffffD"
	timeMark = "\uffffT"
)

// The ids of formats that no workbook has.
const (
	noFormatID = -1 - iota
	markedDateID
	markedTimeID
)

// replaceNumberFormats makes a number read as its value, even a price that is shown
// rounded. Padding with zeros stays, and dates and times are marked.
func (b *xlsxBook) replaceNumberFormats() error {
	styles := b.excel.Styles
	if styles == nil || styles.CellXfs == nil {
		return nil
	}
	defined := numberFormats{}
	if styles.NumFmts != nil {
		for _, custom := range styles.NumFmts.NumFmt {
			defined[custom.NumFmtID] = parseNumberFormat(custom.FormatCode)
		}
	}

	for i := range styles.CellXfs.Xf {
		style := &styles.CellXfs.Xf[i]
		if style.NumFmtID == nil {
			style.NumFmtID = new(noFormatID)
		}
		switch format := defined.byID(*style.NumFmtID); {
		case format.isDate:
			style.NumFmtID = new(markedDateID)
		case format.isTime:
			style.NumFmtID = new(markedTimeID)
		case format.digits == 0:
			style.NumFmtID = new(noFormatID)
		}
	}

	if err := b.addMarkedFormat(markedDateID, dateMark); err != nil {
		return err
	}
	return b.addMarkedFormat(markedTimeID, timeMark)
}

func (b *xlsxBook) addMarkedFormat(id int, mark string) error {
	// The type of the list of formats is not exported, so it is added to as XML.
	added := fmt.Sprintf(`<numFmts><numFmt numFmtId="%d"/></numFmts>`, id)
	if err := xml.Unmarshal([]byte(added), &b.excel.Styles.NumFmts); err != nil {
		return err
	}
	formats := b.excel.Styles.NumFmts.NumFmt
	formats[len(formats)-1].FormatCode = fmt.Sprintf(`"%[1]s"0.000000000;"%[1]s-"0.000000000`, mark)
	return nil
}

// typedRow tells dates and decimals from text.
func (b *xlsxBook) typedRow(line int, texts []string) gridRow {
	row := gridRow{line: line, texts: texts, kinds: make([]cellKind, len(texts))}
	for column, text := range texts {
		row.set(column, b.typedValue(text))
	}
	return row
}

func (b *xlsxBook) typedValue(text string) value {
	if workbookDecimal.MatchString(text) {
		return value{text: text, kind: decimalKind}
	}
	format := numberFormat{isDate: strings.HasPrefix(text, dateMark), isTime: strings.HasPrefix(text, timeMark)}
	if !format.isDate && !format.isTime {
		return value{text: text}
	}
	number, err := strconv.ParseFloat(text[len(dateMark):], 64)
	if err != nil {
		return value{text: text}
	}
	return format.read(number, b.from1904)
}
