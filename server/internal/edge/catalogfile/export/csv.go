package export

import (
	"io"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

const byteOrderMark = "\ufeff"

func writeCSV(to io.Writer, currency string, products Products) error {
	if err := writeCSVHeader(to, columnNames(currency)); err != nil {
		return err
	}
	for product, err := range products {
		if err != nil {
			return err
		}
		if err := writeCSVRow(to, cellsOf(product, currency).row()); err != nil {
			return err
		}
	}
	return nil
}

// writeCSVHeader starts a CSV with the mark by which Excel knows UTF-8.
func writeCSVHeader(to io.Writer, names []string) error {
	if _, err := io.WriteString(to, byteOrderMark); err != nil {
		return err
	}
	return writeCSVRow(to, names)
}

// writeCSVRow leaves the line ends inside a cell as they are, which encoding/csv does not.
func writeCSVRow(to io.Writer, texts []string) error {
	var row strings.Builder
	for i, text := range texts {
		if i > 0 {
			row.WriteByte(',')
		}
		text = table.GuardFormula(text)
		// A semicolon too, or a spreadsheet that splits on it could start a formula.
		if strings.ContainsAny(text, ",;\t\"\r\n") {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		row.WriteString(text)
	}

	_, err := io.WriteString(to, row.String()+"\r\n")
	return err
}
