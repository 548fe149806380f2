package layout

import (
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// sheet is the layout of a shop's own table. Its columns have the roles of a stored plan
// (sheet_find.go). It sorts each row into a mappedRow (sheet_row.go), leaves out what is no
// product (sheet_lines.go), and has the platforms' rules make a product of the rest.
type sheet struct {
	options *batch.Options
	plan    *batch.SheetPlan
	// columns are by role, in order of precedence.
	columns   map[guess.Role][]int
	hasColumn map[field.Field]bool
}

func newSheet(options *batch.Options) *sheet {
	sh := &sheet{
		options:   options,
		plan:      options.Sheet,
		columns:   map[guess.Role][]int{},
		hasColumn: map[field.Field]bool{},
	}
	for _, use := range sh.plan.Uses {
		role := guess.Role(use.Role)
		sh.columns[role] = append(sh.columns[role], use.Column)
		if f, ok := fieldOfRole(role.Key()); ok {
			sh.hasColumn[f] = true
		}
	}
	return sh
}

func (sh *sheet) has(roles ...guess.Role) bool {
	for _, role := range roles {
		if len(sh.columns[role]) > 0 {
			return true
		}
	}
	return false
}

func (sh *sheet) hasOptions() bool {
	return sh.has(guess.OptionValue, guess.Variation, guess.Attribute)
}

func (sh *sheet) read(source *Source, emit func(*TextProduct) error) error {
	counts, err := sh.countRepeats(source)
	if err != nil {
		return err
	}

	names := namesByKey{}
	skipped, err := sh.eachProductRow(source, func(row *sheetRow) error {
		p := sh.product(row, counts)
		names.checkSameProduct(p)
		return emit(p)
	})
	if err != nil {
		return err
	}
	if skipped.count > 0 {
		source.warn("skipped_rows", "Rows that seem to be headings, totals or notes were left out, %d in all: %s.",
			skipped.count, strings.Join(skipped.examples, ", "))
	}
	return nil
}

func (sh *sheet) product(row *sheetRow, counts *repeats) *TextProduct {
	v := variant{own: row.mappedRow, parent: row.parent}
	row.dateOrder = counts.dateOrder
	row.keys = sh.keysOf(row, counts.places)
	counts.settleVariant(row, &v)
	if !sh.has(guess.SKU) && counts.headings < 2 {
		// It may as well be a product that has no price.
		row.isUnderCategory = false
	}

	pl := &platform{pathSeparator: ',', finish: func(v variant, p *TextProduct) {
		counts.places.addUp(row, p)
		p.dropWordsBesideFigures()
		sh.finishPrices(row, p)
		p.dropZeroPrice()
		p.dropLocalImages()
		sh.finishStock(row, p)
		sh.finishDetails(row, p)
		counts.makeSKU(row, v, p)
	}}
	p := pl.product(v, sh.options)

	// What is omitted is still given to a new product: a made SKU, or the heading as its category.
	if p.madeSKU {
		p.omitted |= catalog.SKU
	}
	if sh.has(guess.TitleIfNew) {
		p.omitted |= catalog.TitleEn | catalog.TitleAr
	}
	if !sh.hasColumn[field.Extra] && !sh.hasColumn[field.Metadata] {
		p.omitted |= catalog.Metadata
	}
	if row.raw.Err == nil && !row.hasName() && !row.hasCode() {
		p.fail(fault.New(fault.Invalid, "The row has neither a name nor a code."))
	}
	return p
}

func (sh *sheet) finishDetails(row *sheetRow, p *TextProduct) {
	if sh.has(guess.Brand.In(guess.English), guess.Brand.In(guess.Arabic)) {
		p.cells[field.BrandEn] = row.cell(field.BrandEn)
		p.cells[field.BrandAr] = row.cell(field.BrandAr)
		p.standIns &^= catalog.BrandEn | catalog.BrandAr
	}
	if cell := row.cell(field.Metadata); cell.Text != "" {
		p.setMetadata(cell)
	}
	if cell := row.cell(field.VariantOptions); cell.Text != "" {
		p.readOptions("", cell)
	}
	if !sh.hasOptions() {
		p.cells[field.VariantGroup] = row.cell(field.Family)
	}
	if len(p.paths) == 0 && row.isUnderCategory {
		p.addPaths([][]string{{row.heading}}, nil)
		p.omitted |= catalog.Categories
	}
}

// namesByKey has the first product of each value of the shop's match key.
type namesByKey map[string]namedLine

type namedLine struct {
	name uint64
	line int
}

// checkSameProduct fails a row that would overwrite another product of the file, by having its code.
func (seen namesByKey) checkSameProduct(p *TextProduct) {
	keyField := field.Named(p.options.MatchKey)
	key := p.text(keyField)
	if key == "" || p.err != nil || !p.hasText(field.TitleEn) {
		return
	}

	name := hashOf(table.Key(p.text(field.TitleEn)))
	earlier, found := seen[key]
	if !found {
		seen[strings.Clone(key)] = namedLine{name: name, line: p.Line}
		return
	}
	if earlier.name != name {
		p.fail(fault.Field(keyField.BaseName(),
			"%s is that of another product, on line %d. Give each product its own.", fault.Quote(key), earlier.line))
	}
}
