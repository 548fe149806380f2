package export

import (
	"io"
	"strconv"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

const (
	columnWidth = 22
	// textFormat is Excel's number format "Text".
	textFormat = 49
)

// writeXLSX writes text as text cells, which a spreadsheet never takes for a
// formula or a number.
func writeXLSX(to io.Writer, currency string, products Products) error {
	book := excelize.NewFile()
	defer book.Close()

	sheet, err := startSheet(book, columnNames(currency))
	if err != nil {
		return err
	}
	for product, err := range products {
		if err != nil {
			return err
		}
		if err := sheet.writeProduct(product, currency); err != nil {
			return err
		}
	}

	if err := sheet.stream.Flush(); err != nil {
		return err
	}
	return book.Write(to)
}

type sheetWriter struct {
	stream *excelize.StreamWriter
	names  []string
	// textStyle is for identifiers. Without it, a barcode that someone types in again loses its zeros.
	textStyle   int
	rowsWritten int
}

// startSheet returns a writer that has written the header.
func startSheet(book *excelize.File, names []string) (*sheetWriter, error) {
	stream, err := book.NewStreamWriter("Sheet1")
	if err != nil {
		return nil, err
	}
	textStyle, err := book.NewStyle(&excelize.Style{NumFmt: textFormat})
	if err != nil {
		return nil, err
	}
	if err := stream.SetColWidth(1, len(names), columnWidth); err != nil {
		return nil, err
	}

	sheet := &sheetWriter{stream: stream, names: names, textStyle: textStyle}
	if err := sheet.writeRow(names); err != nil {
		return nil, err
	}
	return sheet, nil
}

func (w *sheetWriter) writeProduct(product *jisrv1.Product, currency string) error {
	texts := cellsOf(product, currency).row()
	for i, text := range texts {
		if err := checkFitsXML(product, w.names[i], text); err != nil {
			return err
		}
		if isTooLongForCell(text) {
			return cannotHold(product, w.names[i], "is too long for a cell")
		}
	}
	return w.writeRow(texts)
}

func (w *sheetWriter) writeRow(texts []string) error {
	values := make([]any, len(texts))
	for i, text := range texts {
		values[i] = w.cellValue(columns[i], text)
	}
	w.rowsWritten++
	return w.stream.SetRow("A"+strconv.Itoa(w.rowsWritten), values)
}

func (w *sheetWriter) cellValue(f field.Field, text string) any {
	isHeader := w.rowsWritten == 0
	switch {
	case f.IsIdentifier():
		return excelize.Cell{StyleID: w.textStyle, Value: text}
	case text == "":
		return nil
	case f.IsNumber() && !isHeader:
		// An amount has at most 15 digits, which a float holds and prints exactly.
		number, _ := strconv.ParseFloat(text, 64)
		return number
	default:
		return text
	}
}

// isTooLongForCell counts as Excel does, in units of UTF-16. Text never has more of those than bytes.
func isTooLongForCell(text string) bool {
	if len(text) <= excelize.TotalCellChars {
		return false
	}
	return len(utf16.Encode([]rune(text))) > excelize.TotalCellChars
}
