package layout

import (
	"slices"
	"time"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

// dateOrder is what a file's dates show of whether 1/2/2026 is in January.
type dateOrder struct {
	// Each is set by a date that can be read only in that order.
	monthFirst, dayFirst bool
}

// learn adds what the dates of a row's sale show.
func (o *dateOrder) learn(row *mappedRow) {
	for _, f := range []field.Field{field.SaleFrom, field.SaleTo} {
		match := numericDate.FindStringSubmatch(plainDate(row.text(f)))
		if match == nil || len(match[firstGroup]) == 4 || len(readNumericDate(match[0])) != 1 {
			continue
		}
		if numberOrZero(match[firstGroup]) > int(time.December) {
			o.dayFirst = true
		} else {
			o.monthFirst = true
		}
	}
}

// read is readDate, with one reading of two where the file's dates agree on it.
func (o *dateOrder) read(text string) []time.Time {
	if text == "" {
		return nil
	}
	moments := slices.CompactFunc(readDate(text), time.Time.Equal)
	switch {
	case len(moments) < 2 || o.monthFirst == o.dayFirst:
		return moments
	case o.monthFirst:
		return moments[:1]
	default:
		return moments[1:]
	}
}
