package layout

import (
	"slices"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
)

// lacksHeader reports a header that has a number in it, and no name that is known.
func (r *reading) lacksHeader() bool {
	isNumber := func(name string) bool {
		number, ok := guess.SplitNumber(name)
		return ok && number.Unit == ""
	}
	return slices.ContainsFunc(r.names, isNumber) && countKnown(r.names) == 0
}
