package guess

import (
	"cmp"
	"slices"
)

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
		if use.isOneOf(roles) {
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
