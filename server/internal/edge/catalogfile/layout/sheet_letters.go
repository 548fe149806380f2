package layout

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
)

// letteredMark starts the Header of a plan whose table has none. The digest after it is of one of its rows.
const letteredMark = "lettered:"

// lacksHeader reports a header that has a number in it, and no name that is known. A product
// may be called "Book", so beside a number that looks like a price, one known name is not enough.
func (r *reading) lacksHeader() bool {
	switch countKnown(r.names) {
	case 0:
		return slices.ContainsFunc(r.names, guess.IsFigure)
	case 1:
		return slices.ContainsFunc(r.names, guess.LooksLikePrice) && !r.HasPrice()
	default:
		return false
	}
}

// needsLetters is false if a map names the cells of the first row, and so says that it is a header.
func (r *reading) needsLetters() bool {
	isByName := func(use guess.Use) bool { return !columnLetters.MatchString(r.names[use.Column]) }
	return r.lacksHeader() && !slices.ContainsFunc(r.input.Given, isByName)
}

var columnLetters = regexp.MustCompile(`^[A-Za-z]{1,2}$`)

// lettersFor names columns as a spreadsheet does: A to Z, and then AA.
func lettersFor(count int) []string {
	const alphabet = 26
	letters := make([]string, count)
	for column := range letters {
		for n := column + 1; n > 0; n = (n - 1) / alphabet {
			letters[column] = string(rune('A'+(n-1)%alphabet)) + letters[column]
		}
	}
	return letters
}

// quoteWithSamples shows each column with its first value, since a letter says nothing.
func (r *reading) quoteWithSamples() string {
	var quoted []string
	for column, name := range r.names[:min(len(r.names), maxShownColumns)] {
		if samples := r.samples(column); len(samples) > 0 {
			quoted = append(quoted, fmt.Sprintf("%s (%s)", name, fault.Quote(samples[0])))
		}
	}
	return strings.Join(quoted, ", ")
}
