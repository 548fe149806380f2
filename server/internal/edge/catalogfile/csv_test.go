package catalogfile

import (
	"bufio"
	"bytes"
	"testing"
)

// ParseCSV returns the rows of any CSV by its header's names.
func ParseCSV(t *testing.T, file []byte) (objects []map[string]string) {
	var names []string
	err := csvRows(bufio.NewReader(bytes.NewReader(file)), ',')(func(_ int, cells []string, problem error) error {
		if names == nil {
			names = cells
		} else if len(cells) > 1 {
			objects = append(objects, map[string]string{})
			for i, text := range cells {
				objects[len(objects)-1][names[i]] = text
			}
		}
		return problem
	})
	if err != nil {
		t.Fatal(err)
	}
	return objects
}
