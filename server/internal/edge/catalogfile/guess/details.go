package guess

import (
	"cmp"
	"slices"
	"strings"
)

func (s *sheet) chooseDetails() {
	s.useByLanguage(Desc, s.claiming(Desc))
	s.useByLanguage(Brand, s.claiming(Brand))
	s.chooseCategories()

	// The map names one column, and "Image 2" follows "Image 1".
	if given := s.used(Images); s.isOpen(Images) || given != nil && given.number > 0 {
		for _, c := range bestRanked(s.claiming(Images)) {
			s.use(c, Images)
		}
	}
	s.useBest(Metadata)
	for _, c := range s.columns {
		if strings.HasPrefix(string(c.role), MetadataPrefix) && !c.taken && s.isOpen(c.role) {
			s.use(c, c.role)
		}
	}
}

// chooseCategories takes a list of paths, or else a column for each level. Arabic ones
// are taken as such only beside English ones.
func (s *sheet) chooseCategories() {
	inEnglish := func(c *column) bool { return cmp.Or(c.language, c.script()) == English }
	// "الصنف" is the kind of a product that has its name in another column.
	for _, c := range s.claiming(Title) {
		if c.rank == 2 && c.language == "" && s.HasTitle() && !c.isDistinct() {
			c.entry = entry{role: Category, rank: lastRank}
		}
	}
	all := s.claiming(Paths, department, Category, subcategory)
	english := where(all, inEnglish)
	arabic := where(all, func(c *column) bool { return !inEnglish(c) })

	isTranslated := slices.ContainsFunc(arabic, func(ar *column) bool {
		return slices.ContainsFunc(english, func(en *column) bool { return en.entry == ar.entry && len(en.filled) > 0 })
	})
	if !isTranslated && !s.Has(Paths) {
		english = all
		arabic = nil
	}
	if s.isOpen(Paths) {
		s.useCategories(english, "")
	}
	if s.isOpen(Paths.In(Arabic)) && s.Has(Paths, Category) {
		s.useCategories(arabic, Arabic)
	}
}

func (s *sheet) useCategories(columns []*column, language Language) {
	if len(columns) > 0 && len(columns[0].filled) > 0 {
		columns = where(columns, func(c *column) bool { return len(c.filled) > 0 })
	}
	of := func(role Role) []*column { return where(columns, func(c *column) bool { return c.role == role }) }
	if lists := of(Paths); len(lists) > 0 && !columns[0].isPreferred {
		s.use(lists[0], Paths.In(language))
		return
	}

	for _, level := range [][]*column{of(department), of(Category)} {
		// A "Type" is a category only where there is no other.
		if len(level) > 0 && (level[0].rank < lastRank || level[0].isPreferred || len(of(department)) == 0) {
			s.use(level[0], Category.In(language))
		}
	}
	for _, c := range of(subcategory) {
		s.use(c, Category.In(language))
	}
}

func (s *sheet) chooseOptions() {
	if !s.HasTitle() && !s.Has(SKU) {
		return
	}
	s.useBest(Options)
	if s.isOpen(Options) && s.HasTitle() {
		s.chooseOptionColumns()
	}

	// A handle alone is a product's address, and groups nothing.
	groups := s.claiming(Group)
	isNamedSo := len(groups) > 0 && s.Names[groups[0].index] == string(Group)
	if isNamedSo || s.Has(Options, OptionValue, Variation, Attribute) {
		s.useBest(Group)
	}
}

func (s *sheet) chooseOptionColumns() {
	for _, value := range s.claiming(OptionValue) {
		if len(value.filled) == 0 {
			continue
		}
		names := where(s.claiming(OptionName), func(c *column) bool { return c.number == value.number })
		if len(names) > 0 {
			s.use(names[0], OptionName)
		}
		s.use(value, OptionValue)
	}
	if found := s.claiming(Variation); len(found) > 0 && len(found[0].filled) > 0 {
		s.use(found[0], Variation)
	}
	if s.Has(OptionValue, Variation) {
		return
	}

	// In the sheet's order, which is that of the options in a title.
	for _, c := range s.columns {
		if c.role == Attribute && !c.taken && (c.isPreferred || s.tellsNamesakesApart(c)) {
			s.use(c, Attribute)
		}
	}
}

// tellsNamesakesApart reports whether two rows of one name differ in a column. A row with no name has the one above.
func (s *sheet) tellsNamesakesApart(c *column) bool {
	firstValue := map[string]string{}
	name := ""
	for row, own := range s.used(titleRoles...).values {
		name = cmp.Or(own, name)
		value := c.values[row]
		if value == "" {
			continue
		}
		if first, seen := firstValue[name]; seen && first != value {
			return true
		}
		firstValue[name] = value
	}
	return false
}
