// Package guess tells what each column of a shop's own sheet holds, from its name and its
// values together. The names are data, in vocabulary.txt.
//
// [Sheet] works in three steps. Each name is looked up (name.go). A meaning that the column's
// values contradict is corrected or dropped (values.go, arithmetic.go). Then each field is given
// the best of the columns that claim it (identity.go, price.go, stock.go, details.go), and what
// cannot be told becomes a [Question].
package guess

import "slices"

// Use gives a column, counted from 0, a role.
type Use struct {
	Column int
	Role   Role
}

// isOneOf counts a part of the stock as the stock.
func (u Use) isOneOf(roles []Role) bool {
	return slices.Contains(roles, u.Role) || u.Role == StockPart && slices.Contains(roles, Stock)
}

// MaxColumns are guessed at. One past them is used only if it is given.
const MaxColumns = 256

// Input is a table, and what its shop has said of it.
type Input struct {
	Names []string
	// Rows are some of the table's. One may be shorter than Names.
	Rows [][]string
	// Above are the cells over the header.
	Above []string
	// IsUnnamed says that the table has no header, so that Names mean nothing.
	IsUnnamed bool

	Currency string
	// MatchKey is SKU, ExternalID or Barcode.
	MatchKey Role
	// Given are taken as they are, and no column is guessed for a role of Off.
	Given []Use
	Off   []Role
	// IsCatalog says that the uploader has vouched for it.
	IsCatalog bool
}

// Result is how to read a table.
type Result struct {
	// Uses are in order of precedence within a role. With a Question, they have its likeliest answer.
	Uses []Use
	// Question is nil if the table can be read.
	Question *Question
	// ByValues are those of Uses whose columns have names that are not known.
	ByValues []Use
	// Passed are unused columns that seem to hold a price, a discount or a stock.
	Passed []int
	// Notes are what the owner should hear of how the columns were chosen.
	Notes []Note
	// PossiblePrices are unused columns that hold amounts, the likeliest price first.
	PossiblePrices []int
	// HasLikelyPrice says that the first of them may be suggested.
	HasLikelyPrice bool
	// PossibleTitles are unused columns that could hold the names, the likeliest first.
	PossibleTitles []int
	// IsForeign says that the prices are in another currency than the shop's.
	IsForeign bool
	// Score is higher for a table that is more like a catalog, and 0 if no name is known.
	Score int
}

// Has reports whether some column has one of these roles.
func (r Result) Has(roles ...Role) bool {
	return slices.ContainsFunc(r.Uses, func(use Use) bool { return use.isOneOf(roles) })
}

// HasTitle reports whether some column has the products' names.
func (r Result) HasTitle() bool {
	return r.Has(titleRoles...)
}

// HasPrice reports whether some column has the regular price.
func (r Result) HasPrice() bool {
	return r.Has(Price, PriceFils)
}

// Doubt is the kind of a question.
type Doubt int

// The doubts, the gravest first.
const (
	NotCatalog Doubt = iota
	NoNameOrCode
	NoMatchKey
	ForeignPrice
	SeveralPrices
	UnknownPrice
	SeveralStocks
)

// Question is what only the sheet's owner can say.
type Question struct {
	Doubt Doubt
	// Candidates are the columns that it is about, the likeliest first.
	Candidates []int
}

// column is what is known of one column so far.
type column struct {
	meaning
	index int
	// values are those of the rows, with "" for a blank. filled are the others.
	values, filled []string
	// numbers are what amountAt has read of the values.
	numbers []float64
	taken   bool
}

// sheet is a table whose columns are being given their roles.
type sheet struct {
	Input
	Result
	columns []*column
}

// Sheet gives a table's columns their roles. The same input always gives the same result.
func Sheet(in Input) Result {
	s := &sheet{Input: in}
	for index, name := range in.Names {
		c := &column{meaning: meaning{entry: entry{role: unused}}, index: index}
		switch {
		case index >= MaxColumns:
		case in.IsUnnamed:
			c.meaning = meaning{}
		default:
			c.meaning = meaningOf(name)
		}
		c.collect(in.Rows)
		c.checkValues()
		s.columns = append(s.columns, c)
	}
	s.useGiven()
	s.checkArithmetic()

	// Each step may look at what those before it have taken.
	s.choosePrices()
	s.chooseStock()
	s.chooseTitles()
	s.chooseCodes()
	s.chooseDetails()
	s.chooseOptions()

	s.checkIdentity()
	s.checkLoneSalePrice()
	s.checkPriceIsKnown()
	s.checkIsCatalog()
	s.notePassed()
	s.notePrice()
	s.noteCode()
	s.listPossible()
	s.Score = s.score()
	return s.Result
}
