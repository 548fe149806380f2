package catalogfile

import (
	"io"
	"strings"
)

// startsLikeFormula looks past apostrophes, so that text which is guarded already
// gets one more, and reading takes just one off.
func startsLikeFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	return text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0
}

// unguard takes off the apostrophe that keeps a spreadsheet from running a cell.
func unguard(text string) string {
	if startsLikeFormula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}

// writeHeader starts a CSV with the mark by which Excel knows UTF-8.
func writeHeader(to io.Writer, names []string) error {
	if _, err := io.WriteString(to, byteOrderMark); err != nil {
		return err
	}
	return writeRow(to, names)
}

// writeRow leaves the line ends inside a cell as they are, which encoding/csv does not.
func writeRow(to io.Writer, texts []string) error {
	var row strings.Builder
	for i, text := range texts {
		if i > 0 {
			row.WriteByte(',')
		}
		if startsLikeFormula(text) {
			text = "'" + text
		}
		// A semicolon too, or a spreadsheet that splits on it could start a formula.
		if strings.ContainsAny(text, ",;\t\"\r\n") {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		row.WriteString(text)
	}
	_, err := io.WriteString(to, row.String()+"\r\n")
	return err
}
