package guess

import (
	"cmp"
	"maps"
	"slices"
)

var titleRoles = []Role{Title, Title.In(English), Title.In(Arabic)}

func (s *sheet) chooseTitles() {
	names := where(s.claiming(Title), func(c *column) bool { return len(c.filled) > 0 || c.rank == 1 })
	if len(names) == 0 || names[0].rank == lastRank && !names[0].isDistinct() {
		names = slices.Concat(s.descriptionsAsNames(), names)
	}
	// Beside a likelier name, one that repeats is some kind of group.
	names = where(names, func(c *column) bool { return c.rank == names[0].rank || c.isDistinct() })
	s.useByLanguage(Title, names)

	// Enough rows of words, beside a price, speak for themselves.
	if s.isOpen(titleRoles...) && s.Has(Price) {
		s.chooseTitleByValues()
	}

	title := s.used(titleRoles...)
	if title == nil || slices.ContainsFunc(s.Given, func(use Use) bool { return use.Column == title.index }) {
		return
	}
	if title.role == unknown || title.role == Desc && !s.namesSubject(title) {
		s.use(title, TitleIfNew)
	}
}

// chooseTitleByValues takes the only column of short texts, if the rows that have a price have one.
func (s *sheet) chooseTitleByValues() {
	wordy := where(s.wordyColumns(), func(c *column) bool { return c.mostly(isShort) })
	if len(wordy) != 1 {
		return
	}
	var named tally
	price := s.used(Price)
	for row, name := range wordy[0].values {
		if price.amountAt(row) > 0 {
			named.add(name != "")
		}
	}
	if named.tried >= enoughRows && named.holds() {
		s.useByValues(wordy[0], Title)
	}
}

// namesSubject tells "Description of goods" from a plain "Description".
func (s *sheet) namesSubject(c *column) bool {
	return wordsOf(s.Names[c.index]).hasAny("subject")
}

// enoughRows let a column be told by its values alone.
const enoughRows = 5

// isTelling reports a column with enough values to go by them alone.
func (c *column) isTelling() bool {
	return len(c.filled) >= enoughRows && c.isFull()
}

func (s *sheet) useByValues(c *column, role Role) {
	s.use(c, role)
	s.ByValues = append(s.ByValues, Use{Column: c.index, Role: role})
}

// descriptionsAsNames are for a list such as "Code, Description, Price", which has no other name.
func (s *sheet) descriptionsAsNames() []*column {
	if s.HasTitle() || s.isOff(Title) || !s.Has(Price, Stock) && len(s.possiblePrices()) == 0 {
		return nil
	}
	return where(s.claiming(Desc), func(c *column) bool {
		// Beside other words, or in a named language, a plain "Description" may be just that.
		isName := s.namesSubject(c) || len(s.wordyColumns()) == 0 && c.language == ""
		return c.mostly(isShort) && isName && len(c.filled)*2 > len(c.values)
	})
}

// useByLanguage gives a role to the best column of each language. A column whose
// name has none is told by its script, row by row if it has no partner.
func (s *sheet) useByLanguage(role Role, columns []*column) {
	if s.Has(role) {
		return
	}
	byLanguage := bestByLanguage(columns)
	maps.DeleteFunc(byLanguage, func(language Language, _ *column) bool { return s.Has(role.In(language)) })

	isAlone := len(byLanguage) == 1 && !s.Has(role.In(English), role.In(Arabic))
	for _, language := range []Language{English, Arabic} {
		c := byLanguage[language]
		if c == nil {
			continue
		}
		chosen := role.In(language)
		if isAlone && c.language == "" {
			chosen = role
		}
		if !s.isOff(chosen) {
			s.use(c, chosen)
		}
	}
}

// bestByLanguage prefers a column that names its language to one that is only written in it.
func bestByLanguage(columns []*column) map[Language]*column {
	best := map[Language]*column{}
	for _, c := range columns {
		language := cmp.Or(c.language, c.script())
		earlier := best[language]
		if earlier == nil || earlier.language == "" && c.language != "" && len(c.filled) > 0 {
			best[language] = c
		}
	}
	return best
}

func (s *sheet) chooseCodes() {
	s.useBest(ExternalID)
	s.useBest(Barcode)
	ids := where(s.claiming(ID), func(c *column) bool { return len(c.filled) > 0 && c.isDistinct() })
	if s.MatchKey == ExternalID && len(ids) > 0 && s.isOpen(ExternalID) {
		s.use(ids[0], ExternalID)
		ids = nil
	}

	// A model may be shared by several products, so a name that says little needs values that differ.
	codes := where(s.claiming(SKU), func(c *column) bool {
		return c.rank < lastRank || len(c.filled) > 0 && c.isDistinct() && c.isFull()
	})
	if len(codes) > 0 && !s.HasTitle() && s.isModelName(codes[0]) {
		s.use(codes[0], Title)
		codes = codes[1:]
	}
	if s.MatchKey == Barcode && len(codes) > 0 && s.isOpen(Barcode) && codes[0].mostly(isBarcode) {
		s.use(codes[0], Barcode)
		codes = codes[1:]
	}
	codes = where(codes, func(c *column) bool { return c.rank < lastRank || c.mostly(IsCode) })

	hasCodes := len(codes) > 0 && len(codes[0].filled) > 0
	switch {
	case !s.isOpen(SKU):
	case len(ids) > 0 && ids[0].rank == 1 && hasCodes && codes[0].rank == lastRank && !codes[0].mostly(HasLetter):
		s.use(ids[0], SKU)
	case len(codes) > 0:
		s.use(codes[0], SKU)
	case len(ids) > 0:
		s.use(ids[0], SKU)
	default:
		s.chooseCodeByValues()
	}
	if len(ids) > 0 && !ids[0].taken && s.Has(SKU) && !s.used(SKU).isFull() {
		s.use(ids[0], ID)
	}
}

// chooseCodeByValues takes the only column in which each row has a code of its own, such as TS-104.
func (s *sheet) chooseCodeByValues() {
	isLettersAndDigits := func(value string) bool {
		return IsCode(value) && HasLetter(value) && !isMoney(value) && !measure.MatchString(value) && !isAddress(value)
	}
	found := where(s.claiming(unknown), func(c *column) bool {
		return c.isTelling() && c.countDistinct() == len(c.filled) && c.mostly(isLettersAndDigits)
	})
	if len(found) == 1 && s.HasTitle() {
		s.useByValues(found[0], SKU)
	}
}

// isModelName reports a "Model" that has words, as in a list of phones.
func (s *sheet) isModelName(c *column) bool {
	return c.rank == lastRank && !c.mostly(IsCode) && s.Has(Price) && !s.isOff(Title)
}

// isFull reports whether every row has a value, but for the few that are headings or totals.
func (c *column) isFull() bool {
	return len(c.filled)*10 >= len(c.values)*9
}

// checkIdentity asks if the rows cannot be told apart, or matched with the shop's products.
func (s *sheet) checkIdentity() {
	words := s.wordyColumns()
	hasCode := s.Has(SKU, Barcode) || s.Has(s.MatchKey)
	// With prices and no names, it is a price list, unless it has names that are not known as such.
	mayHaveNames := len(words) > 0 && s.Has(Price) && !s.isOff(Title) && len(s.Given) == 0

	if !s.HasTitle() && (!hasCode || mayHaveNames) {
		s.ask(NoNameOrCode, words)
		if len(words) > 0 {
			s.use(words[0], Title)
		}
	}
	if s.MatchKey == SKU || s.Has(s.MatchKey) {
		return
	}
	code := s.used(SKU)
	if code == nil {
		s.ask(NoMatchKey, nil)
		return
	}
	s.ask(NoMatchKey, []*column{code})
	s.use(code, s.MatchKey)
}
