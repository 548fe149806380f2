package table

import (
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// Header names the cells of rows.
type Header struct {
	// Names are as written.
	Names []string
	// Keys are the names as compared. See Key.
	Keys []string

	firstColumn map[string]int
}

// NewHeader returns a header of these names. A blank one is named by its position.
func NewHeader(names []string) *Header {
	h := &Header{firstColumn: map[string]int{}}
	for column, written := range names {
		name := valid.Identifier(strings.ToValidUTF8(written, "?"))
		if name == "" {
			name = "column_" + strconv.Itoa(column+1)
		}
		key := Key(name)

		h.Names = append(h.Names, name)
		h.Keys = append(h.Keys, key)
		if _, taken := h.firstColumn[key]; !taken {
			h.firstColumn[key] = column
		}
	}
	return h
}

// Find returns the first column of the first of these keys that the header has.
func (h *Header) Find(keys ...string) (int, bool) {
	for _, key := range keys {
		if column, ok := h.firstColumn[key]; ok {
			return column, true
		}
	}
	return 0, false
}

// Has reports whether the header has any of these keys.
func (h *Header) Has(keys ...string) bool {
	_, found := h.Find(keys...)
	return found
}

// Key folds the spellings of a name: " Title EN " and "title-en" are "title_en".
func Key(name string) string {
	return strings.ReplaceAll(fold.Text(name), " ", "_")
}
