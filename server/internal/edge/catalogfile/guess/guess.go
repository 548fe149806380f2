// Package guess tells what each column of a shop's own sheet holds, from its name and its
// values together. The names are data, in vocabulary.txt.
//
// [Sheet] works in three steps. Each name is looked up (name.go). A meaning that the column's
// values contradict is corrected or dropped (values.go). Then each field is given the best of
// the columns that claim it (identity.go, price.go, stock.go, details.go), and what cannot be
// told becomes a [Question].
package guess

import (
	"cmp"
	"slices"
)

// Role is what a column holds. It is a heading of the vocabulary, and is stored with a batch.
type Role string

// The roles that a column can be used in.
const (
	SKU        Role = "sku"
	ExternalID Role = "external_id"
	Barcode    Role = "barcode"
	// ID is another system's number for the product. It serves only to make a missing SKU.
	ID Role = "id"

	// Title, Desc, Brand and the categories also come in a language: see [Role.In].
	Title Role = "title"
	Desc  Role = "desc"
	Brand Role = "brand"
	// TitleIfNew marks a Title that may be something else, and so never renames a stored product.
	TitleIfNew Role = "title_if_new"
	// Category is one level of a path, and Paths is a list of whole ones.
	Category Role = "category"
	Paths    Role = "category_paths"
	Images   Role = "img_urls"

	Price        Role = "price"
	PriceFils    Role = "price_fils"
	Discount     Role = "discount_price"
	DiscountFils Role = "discount_price_fils"
	// Charged is what is paid beside a Price that is only compared with, and may be blank.
	Charged         Role = "charged_price"
	DiscountAmount  Role = "discount_amount"
	DiscountPercent Role = "discount_percent"
	SaleFrom        Role = "discount_starts_at"
	SaleTo          Role = "discount_ends_at"
	Currency        Role = "currency"

	Stock        Role = "stock_qty"
	Availability Role = "availability"
	TrackStock   Role = "track_stock"
	Backorder    Role = "allow_backorder"
	Active       Role = "is_active"
	Hidden       Role = "is_hidden"

	Group   Role = "variant_group"
	Options Role = "variant_options"
	// Each OptionName goes with the OptionValue that follows it. An Attribute is named by its header.
	OptionName  Role = "option_name"
	OptionValue Role = "option_value"
	Variation   Role = "variation"
	Attribute   Role = "attribute"

	// Metadata is a whole object. One key of it has the role "metadata.KEY".
	Metadata Role = "metadata"
)

// The roles that only names have. A column ends in one of those above, or unused.
const (
	unknown      Role = ""
	unused       Role = "unused"
	cost         Role = "cost"
	rowNumber    Role = "row_number"
	department   Role = "department"
	subcategory  Role = "subcategory"
	regularPrice Role = "regular_price"
	formerPrice  Role = "former_price"
	salePrice    Role = "sale_price"
	anyDiscount  Role = "discount"
	maybePrice   Role = "maybe_price"
	newStock     Role = "new_stock"
	maybeStock   Role = "maybe_stock"
	record       Role = "record"
	contact      Role = "contact"
	date         Role = "date"
	total        Role = "total"
)

// Language is the ending of a role whose text is in one language.
type Language string

// The languages.
const (
	English Language = "_en"
	Arabic  Language = "_ar"
)

// In returns the role for text in one language, such as "title_ar".
func (r Role) In(language Language) Role {
	return r + Role(language)
}

// Use gives a column, counted from 0, a role.
type Use struct {
	Column int
	Role   Role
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
	// PossiblePrices are unused columns that hold amounts, the likeliest price first.
	PossiblePrices []int
	// IsForeign says that the prices are in another currency than the shop's.
	IsForeign bool
	// Score is higher for a table that is more like a catalog, and 0 if no name is known.
	Score int
}

// Has reports whether some column has one of these roles.
func (r Result) Has(roles ...Role) bool {
	return slices.ContainsFunc(r.Uses, func(use Use) bool { return slices.Contains(roles, use.Role) })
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
	taken          bool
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
		if index < MaxColumns {
			c.meaning = meaningOf(name)
		}
		c.collect(in.Rows)
		c.checkValues()
		s.columns = append(s.columns, c)
	}
	s.useGiven()

	// Each step may look at what those before it have taken.
	s.choosePrices()
	s.chooseStock()
	s.chooseTitles()
	s.chooseCodes()
	s.chooseDetails()
	s.chooseOptions()

	s.checkIdentity()
	s.checkPriceIsKnown()
	s.checkIsCatalog()
	s.notePassed()
	s.Score = s.score()
	return s.Result
}

func (s *sheet) use(c *column, role Role) {
	c.taken = true
	s.Uses = append(s.Uses, Use{Column: c.index, Role: role})
}

// isOpen reports whether none of these roles has a column yet, or was turned off.
func (s *sheet) isOpen(roles ...Role) bool {
	return !s.Has(roles...) && !s.isOff(roles...)
}

func (s *sheet) isOff(roles ...Role) bool {
	return slices.ContainsFunc(roles, func(role Role) bool { return slices.Contains(s.Off, role) })
}

// used returns the first column that has one of these roles, or nil.
func (s *sheet) used(roles ...Role) *column {
	for _, use := range s.Uses {
		if slices.Contains(roles, use.Role) {
			return s.columns[use.Column]
		}
	}
	return nil
}

// claiming returns the free columns whose names have one of these roles. Those with
// values come first, and then those of a better rank.
func (s *sheet) claiming(roles ...Role) []*column {
	found := where(s.columns, func(c *column) bool { return !c.taken && slices.Contains(roles, c.role) })
	slices.SortStableFunc(found, func(a, b *column) int {
		return cmp.Or(
			trueFirst(a.isPreferred, b.isPreferred),
			trueFirst(len(a.filled) > 0, len(b.filled) > 0),
			cmp.Compare(a.rank, b.rank),
		)
	})
	return found
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	default:
		return 1
	}
}

// useBest gives a role that is still open to the best column that claims it.
func (s *sheet) useBest(role Role) {
	if found := s.ofSameStore(s.claiming(role)); len(found) > 0 && s.isOpen(role) {
		s.use(found[0], role)
	}
}

// ofSameStore narrows columns to those of the store whose prices were chosen, if there are any.
func (s *sheet) ofSameStore(columns []*column) []*column {
	isChosen := slices.ContainsFunc(s.Given, func(use Use) bool { return use.Role == Price })
	if !isChosen || s.used(Price).store == "" {
		return columns
	}
	same := where(columns, func(c *column) bool { return c.store == s.used(Price).store })
	if len(same) == 0 {
		return columns
	}
	return same
}

// ask keeps the gravest question.
func (s *sheet) ask(doubt Doubt, candidates []*column) {
	s.IsForeign = s.IsForeign || doubt == ForeignPrice
	if s.Question != nil && s.Question.Doubt <= doubt {
		return
	}
	s.Question = &Question{Doubt: doubt, Candidates: indexesOf(candidates)}
}

func indexesOf(columns []*column) []int {
	var indexes []int
	for _, c := range columns {
		indexes = append(indexes, c.index)
	}
	return indexes
}

func where(columns []*column, matches func(*column) bool) []*column {
	var found []*column
	for _, c := range columns {
		if matches(c) {
			found = append(found, c)
		}
	}
	return found
}

// bestRanked returns the first of columns, and those of the same rank.
func bestRanked(columns []*column) []*column {
	return where(columns, func(c *column) bool { return c.rank == columns[0].rank })
}
