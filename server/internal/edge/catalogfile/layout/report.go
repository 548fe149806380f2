package layout

import (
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
)

func isReport(h *table.Header) bool {
	return h.Has(ReportError)
}

// keepFields lets a mended row leave alone what its original did, unless the cell has
// been filled in since. names is the cell of ReportKeep.
func (p *TextProduct) keepFields(names string) {
	for name := range strings.FieldsSeq(names) {
		f := field.Named(name)
		switch {
		case p.copiesOtherLanguage(f):
			p.standIns |= f.Writes()
		case p.isBlank(f):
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

func (p *TextProduct) isBlank(f field.Field) bool {
	switch f {
	case field.PathsEn:
		return len(p.paths) == 0
	case field.Images:
		return len(p.images) == 0
	case field.Metadata:
		return p.metadata == ""
	default:
		return f.IsSingle() && p.text(f) == ""
	}
}
