package guess

import (
	"slices"
	"strings"
)

// kinds are the roles that a map's key also stands for, since it has none of its own for them.
var kinds = map[Role][]Role{
	Discount: {DiscountAmount, DiscountPercent},
	Stock:    {Availability},
	Active:   {Hidden},
}

// Key returns the role that a map would name for a column of this role.
func (r Role) Key() Role {
	switch r {
	case Category:
		return Paths
	case Category.In(Arabic):
		return Paths.In(Arabic)
	case StockPart, Recount:
		return Stock
	case Charged:
		return Discount
	case OptionName, OptionValue, Variation, Attribute:
		return Options
	}
	for key, roles := range kinds {
		if slices.Contains(roles, r) {
			return key
		}
	}
	return r
}

// useGiven takes the map's columns. A map that repeats a guess reads the sheet as that
// guess did: a percentage stays one, and a category keeps the levels beside it.
func (s *sheet) useGiven() {
	for _, given := range s.Given {
		c := s.columns[given.Column]
		isPaths := given.Role == Paths || given.Role == Paths.In(Arabic)
		switch {
		case slices.Contains(kinds[given.Role], c.role):
			s.use(c, c.role)
		case given.Role == Discount && s.isCharged(c):
			s.use(c, Charged)
		case isPaths && slices.Contains([]Role{department, Category, subcategory}, c.role):
			c.isPreferred = true
		case given.Role == Options && slices.Contains([]Role{OptionName, OptionValue, Variation}, c.role):
		case given.Role == Options && !c.mostly(isObject):
			c.role = Attribute
			c.isPreferred = true
		default:
			s.use(c, given.Role)
		}
	}
}

// isCharged reports whether the column given as the sale price is the one that is always paid.
func (s *sheet) isCharged(c *column) bool {
	at := slices.IndexFunc(s.Given, func(use Use) bool { return use.Role == Price })
	if at < 0 {
		return false
	}
	before := s.columns[s.Given[at].Column]
	return (before.role == regularPrice || before.role == formerPrice) && isAlwaysPaid(c, before)
}

func isObject(text string) bool {
	return strings.HasPrefix(text, "{")
}
