package layout

import (
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// A report of refused rows has these columns beside the canonical ones. They are
// passed over when it is mended and uploaded.
const (
	ReportError = "import_error"
	ReportRow   = "import_row"
	ReportLine  = "import_line"
	// ReportKeep names the fields that the original row said nothing of.
	ReportKeep     = "import_keep"
	ReportOriginal = "import_original"
	// ReportRules names the rules, other than the canonical ones, under which the original row was read.
	ReportRules = "import_rules"
)

// ReportIfNew starts a name in ReportKeep whose cell is only for a product that is not stored yet.
const ReportIfNew = "new:"

// reportRule is a word of ReportRules, with the flag that it stands for.
type reportRule struct {
	word string
	flag *bool
}

func (p *TextProduct) reportRules() []reportRule {
	return []reportRule{
		{word: "lenient", flag: &p.fromPlatform},
		{word: "add_metadata", flag: &p.addsMetadata},
		{word: "add_categories", flag: &p.addsCategories},
		{word: "available", flag: &p.available},
		{word: "compare_at", flag: &p.compareAt},
	}
}

// Rules returns the cell of ReportRules for a product that has been parsed.
func (p *TextProduct) Rules() string {
	var words []string
	for _, rule := range p.reportRules() {
		if *rule.flag {
			words = append(words, rule.word)
		}
	}
	return strings.Join(words, " ")
}

func isReport(h *table.Header) bool {
	return h.Has(ReportError)
}

// readAsOriginal makes a mended row do what its original would have done.
func (p *TextProduct) readAsOriginal(row *table.RawRow) {
	p.fromReport = true
	if column, found := row.Header.Find(ReportKeep); found {
		p.keepFields(row.Cell(column).Text)
	}
	if column, found := row.Header.Find(ReportRules); found {
		words := strings.Fields(row.Cell(column).Text)
		for _, rule := range p.reportRules() {
			*rule.flag = slices.Contains(words, rule.word)
		}
	}
}

// keepFields lets a mended row leave alone what its original did, unless the cell has
// been filled in since. names is the cell of ReportKeep.
func (p *TextProduct) keepFields(names string) {
	filled := p.filled()
	for word := range strings.FieldsSeq(names) {
		name, onlyIfNew := strings.CutPrefix(word, ReportIfNew)
		f := field.Named(name)
		switch {
		case onlyIfNew:
			p.omitted |= f.Writes()
		case p.copiesOtherLanguage(f):
			p.standIns |= f.Writes()
		case filled&f.Writes() == 0:
			p.omitted |= f.Writes()
		}
	}
}

// copiesOtherLanguage reports whether f is a title or a brand that is the same in both languages.
func (p *TextProduct) copiesOtherLanguage(f field.Field) bool {
	switch f {
	case field.TitleEn, field.TitleAr:
		return p.text(f) != "" && p.cells[field.TitleEn] == p.cells[field.TitleAr]
	case field.BrandEn, field.BrandAr:
		return p.text(f) != "" && p.cells[field.BrandEn] == p.cells[field.BrandAr]
	default:
		return false
	}
}
