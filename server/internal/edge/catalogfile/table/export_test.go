package table

import (
	"bufio"
	"bytes"
)

// ParseCSV returns the rows of any CSV by its header's names.
func ParseCSV(file []byte) ([]map[string]string, error) {
	var names []string
	var objects []map[string]string
	err := readCSV(bufio.NewReader(bytes.NewReader(file)), ',', func(row gridRow) error {
		switch {
		case row.problem != nil:
			return row.problem
		case names == nil:
			names = row.texts
		case len(row.texts) > 1:
			object := map[string]string{}
			for i, text := range row.texts {
				object[names[i]] = text
			}
			objects = append(objects, object)
		}
		return nil
	})
	return objects, err
}

// IsDateFormat reports whether a number format shows a date or time.
func IsDateFormat(code string) bool {
	format := parseNumberFormat(code)
	return format.isDate || format.isTime
}
