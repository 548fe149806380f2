package layout

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

// noFamily is the family of a row that stands alone.
const noFamily = ""

// families says which rows belong together. Its names are copies, so that they do
// not keep whole rows in memory.
type families struct {
	// ofRow is by row number, from 1.
	ofRow   []string
	aliases map[string]string
	lastRow map[string]int
	// dateOrder is learnt in the same pass.
	dateOrder dateOrder
}

// previous returns the family of the last row that was seen.
func (f *families) previous() string {
	return f.ofRow[len(f.ofRow)-1]
}

// alias says that rows of the family name, above or below, are of the family same.
func (f *families) alias(name, same string) {
	f.aliases[strings.Clone(name)] = strings.Clone(same)
}

// endsFamily reports whether a row is the last of its family.
func (f *families) endsFamily(number int) bool {
	name := f.ofRow[number]
	return name == noFamily || number == f.lastRow[name]
}

// ownFamily names a family after the row that heads it.
func ownFamily(row *mappedRow) string {
	return "#" + strconv.Itoa(row.Number)
}

// findFamilies reads the file through.
func (pl *platform) findFamilies(source *Source) (*families, error) {
	found := &families{ofRow: []string{noFamily}, aliases: map[string]string{}, lastRow: map[string]int{}}
	err := pl.eachMappedRow(source, func(row *mappedRow) error {
		found.dateOrder.learn(row)
		name := pl.familyOf(row, found)
		found.ofRow = append(found.ofRow, strings.Clone(name))
		return nil
	})
	if err != nil {
		return nil, err
	}

	for number, name := range found.ofRow {
		name = cmp.Or(found.aliases[name], name)
		found.ofRow[number] = name
		found.lastRow[name] = number
	}
	return found, nil
}

// eachVariant emits a family's variants once its last row has been read.
func (pl *platform) eachVariant(source *Source, emit func(variant) error) error {
	if pl.familyOf == nil {
		return pl.eachLoneRow(source, emit)
	}
	all, err := pl.findFamilies(source)
	if err != nil {
		return err
	}

	waiting := map[string][]*mappedRow{}
	return pl.eachMappedRow(source, func(row *mappedRow) error {
		row.dateOrder = all.dateOrder
		name := all.ofRow[row.Number]
		if row.rowErr != nil {
			// Its cells may be in the wrong columns, so it is nobody's parent or variant.
			if err := emit(variant{own: row}); err != nil {
				return err
			}
		} else {
			waiting[name] = append(waiting[name], row)
		}
		if !all.endsFamily(row.Number) {
			return nil
		}

		family := waiting[name]
		delete(waiting, name)
		return pl.emitFamily(family, emit)
	})
}

// eachLoneRow emits each row as a product. It reads a table twice only if that has a sale's dates.
func (pl *platform) eachLoneRow(source *Source, emit func(variant) error) error {
	var order dateOrder
	dateColumns := slices.Concat(pl.columns[field.SaleFrom], pl.columns[field.SaleTo])
	if len(source.tables) > 0 && source.tables[0].Header.Has(dateColumns...) {
		err := pl.eachMappedRow(source, func(row *mappedRow) error {
			order.learn(row)
			return nil
		})
		if err != nil {
			return err
		}
	}

	return pl.eachMappedRow(source, func(row *mappedRow) error {
		row.dateOrder = order
		return emit(variant{own: row})
	})
}

func (pl *platform) emitFamily(family []*mappedRow, emit func(variant) error) error {
	if len(family) == 0 {
		return nil
	}
	for _, v := range pl.variants(family) {
		if err := emit(v); err != nil {
			return err
		}
	}
	return nil
}

// variantsOf makes each row a variant of one parent, which may be nil.
func variantsOf(parent *mappedRow, family []*mappedRow) []variant {
	var variants []variant
	for _, row := range family {
		if row != parent {
			variants = append(variants, variant{own: row, parent: parent})
		}
	}
	return variants
}

// firstWhere returns nil if no row matches.
func firstWhere(rows []*mappedRow, matches func(*mappedRow) bool) *mappedRow {
	if at := slices.IndexFunc(rows, matches); at >= 0 {
		return rows[at]
	}
	return nil
}
