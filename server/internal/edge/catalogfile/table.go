package catalogfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// headerSearch is how many rows with text may stand above the header.
const headerSearch = 20

// table is one way to read a file as rows under a header.
type table struct {
	rows       rows
	header     *header
	headerLine int
	// written is the header's row as it stands in the file.
	written []string
	// below is the first row under the header, if there is one.
	below []string
	// typed says that numbers come from a workbook, in one notation whatever the locale.
	typed bool
}

func hasText(text string) bool { return text != "" && !valid.Blank(text) }

var separatorLine = regexp.MustCompile(`(?i)^"?sep=([[:punct:]\t])"?[,;\t]*[\r\n]`)

// tables yields each row that could be the header: of every sheet, or under
// every separator. problem is why the likeliest reading stopped short, if it did.
func (s *source) tables(visit func(*table) (found bool)) (problem error) {
	var readings []rows
	if s.book != nil {
		readings = s.book.sheets()
	} else {
		start, err := head(s.text(), 64)
		if err != nil {
			return err
		}
		separators := []byte(",;\t|")
		if match := separatorLine.FindSubmatch(start); match != nil {
			separators = match[1]
		}
		for _, separator := range separators {
			readings = append(readings, func(emit func(int, []string, error) error) error { return csvRows(s.text(), separator)(emit) })
		}
	}
	for i, reading := range readings {
		var top []*table
		err := reading(func(line int, texts []string, _ error) error {
			if !slices.ContainsFunc(texts, hasText) {
				return nil
			}
			if len(top) > 0 {
				top[len(top)-1].below = texts
			}
			if len(top) > headerSearch {
				return errStop
			}
			top = append(top, &table{rows: reading, header: newHeader(texts), headerLine: line, written: texts, typed: s.book != nil})
			return nil
		})
		// A workbook may go on in its other sheets.
		if slices.ContainsFunc(top, visit) && s.book == nil {
			return nil
		}
		if err != nil && !isStop(err) && (i == 0 || !fault.IsRefusal(err)) {
			problem = err
		}
	}
	return problem
}

// A number from a workbook never ends in a zero, as text such as 1.250 may.
var plainNumber = regexp.MustCompile(`^\d+\.\d*[1-9]$`)

// records emits the rows under the header, but for empty ones and repeats of the
// header, which come of pasting exports together.
func (t *table) records(emit func(*record) error) error {
	return t.rows(func(line int, texts []string, problem error) error {
		if line <= t.headerLine || !slices.ContainsFunc(texts, hasText) || slices.Equal(texts, t.written) {
			return nil
		}
		r := &record{line: line, header: t.header, err: problem, cells: make([]cell, min(len(texts), len(t.header.names)))}
		for i := range r.cells {
			text := strings.TrimSpace(texts[i])
			r.cells[i] = cell{text: text, exact: t.typed && plainNumber.MatchString(text)}
		}
		for column := len(r.cells); column < len(texts) && r.err == nil; column++ {
			if hasText(texts[column]) {
				r.err = fault.New(fault.Invalid, "The row has %d cells and the header %d, so its values may be in the wrong columns. "+
					"Give every column a name, and put a value that holds the separator in quotes.", len(texts), len(t.header.names))
			}
		}
		if r.err != nil {
			r.original = texts
		}
		return emit(r)
	})
}
