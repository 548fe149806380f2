package layout

import (
	"cmp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

// wooTranslationKey returns what a row shares with its translations, or "". A shop in several
// languages has a row for each. Those with SKUs of their own are sold apart, and share nothing.
func wooTranslationKey(row *mappedRow) string {
	if row.text(field.Language) == "" {
		return ""
	}
	if sku := row.text(field.SKU); sku != "" {
		return "sku:" + sku
	}
	if group := row.text(field.Translations); group != "" {
		return "group:" + group
	}
	return ""
}

// wooJoinTranslations makes one row of each product's languages.
func wooJoinTranslations(family []*mappedRow) []*mappedRow {
	translations := map[string][]*mappedRow{}
	for _, row := range family {
		if key := wooTranslationKey(row); key != "" {
			translations[key] = append(translations[key], row)
		}
	}

	var joined []*mappedRow
	for _, row := range family {
		rows := translations[wooTranslationKey(row)]
		switch {
		case !wooAreTranslations(rows):
			joined = append(joined, row)
		case row == rows[0]:
			joined = append(joined, wooJoin(rows))
		}
	}
	return joined
}

// maxLanguages is past any shop's, and bounds the work for one SKU.
const maxLanguages = 50

// wooAreTranslations is false where a language comes twice, since those rows are duplicates.
func wooAreTranslations(rows []*mappedRow) bool {
	if len(rows) < 2 || len(rows) > maxLanguages {
		return false
	}
	languages := map[string]bool{}
	for _, row := range rows {
		languages[row.key(field.Language)] = true
	}
	return len(languages) == len(rows)
}

func wooIsEnglish(row *mappedRow) bool { return wooIsIn(row, "en", "english") }
func wooIsArabic(row *mappedRow) bool  { return wooIsIn(row, "ar", "arabic", "العربيه") }

// wooIsIn passes over the country of a code such as en_GB.
func wooIsIn(row *mappedRow, names ...string) bool {
	language, _, _ := strings.Cut(row.key(field.Language), "_")
	return slices.Contains(names, language)
}

// wooJoin returns the English row, or failing that any but the Arabic, with the Arabic one's texts.
func wooJoin(rows []*mappedRow) *mappedRow {
	arabic := firstWhere(rows, wooIsArabic)
	notArabic := firstWhere(rows, func(row *mappedRow) bool { return row != arabic })
	main := cmp.Or(firstWhere(rows, wooIsEnglish), notArabic)
	if arabic == nil {
		return main
	}

	main.add(field.TitleAr, arabic.titles().ar)
	main.add(field.DescAr, arabic.descriptions().ar)
	main.add(field.PathsAr, arabic.text(field.PathsEn))
	for i := range main.options {
		main.options[i].valueAr = arabic.options[i].value
	}
	return main
}

// pairByDepth puts two languages' paths in one order, where each language has sorted them by its own
// names. Only their depth then tells which is which: it is not ok if two have the same.
func pairByDepth(en, ar [][]string) (paired [][]string, ok bool) {
	if len(en) != len(ar) {
		return nil, false
	}
	ofDepth := map[int][]string{}
	for _, names := range ar {
		ofDepth[len(names)] = names
	}
	for _, names := range en {
		match, found := ofDepth[len(names)]
		if !found {
			return nil, false
		}
		delete(ofDepth, len(names))
		paired = append(paired, match)
	}
	return paired, true
}
