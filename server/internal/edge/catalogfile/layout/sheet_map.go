package layout

import (
	"maps"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// NoSuchColumn is the value by which a sheet's map says that there is no column for a key. So is "".
const NoSuchColumn = "-"

// eitherLanguage are the keys that only a sheet's map has.
var eitherLanguage = []string{string(guess.Title), string(guess.Desc)}

// SheetFields lists the keys of a sheet's map, but for metadata.
func SheetFields(currency string) []string {
	return slices.Concat(eitherLanguage, []string{string(guess.Brand)}, MappableFields(currency))
}

// CheckSheetColumns refuses a sheet's map whose keys are not fields. name is the setting that holds it.
func CheckSheetColumns(name string, columns map[string]string) error {
	for _, key := range slices.Sorted(maps.Keys(columns)) {
		b := bindName(key, "")
		if b.to == field.Extra && b.name == key && !slices.Contains(eitherLanguage, key) {
			return fault.Field(name, "has the key %s, which is not a canonical field, nor title or desc. "+
				`It maps a field to your column, as in {"title": "Product Name"}.`, fault.Quote(key))
		}
	}
	return nil
}

// CheckMaps refuses an upload whose map does not suit the layouts that it could have.
func CheckMaps(options *batch.Options) error {
	mayBeSheet := options.Layout == 0 || options.Layout == jisrv1.Layout_LAYOUT_SHEET
	if options.OwnMap && mayBeSheet {
		return CheckSheetColumns("column_map", options.ColumnMap)
	}
	return CheckColumnMap(options.ColumnMap)
}

// isSheetMap reports a map with something that a canonical file's cannot have.
func isSheetMap(columns map[string]string) bool {
	for key, column := range columns {
		if slices.Contains(eitherLanguage, key) || namesNoColumn(column) {
			return true
		}
	}
	return false
}

func namesNoColumn(value string) bool {
	return value == NoSuchColumn || valid.Blank(value)
}

// roleOfKey returns the role that a map's key names, or "" for an amount in another currency.
func roleOfKey(key, currency string) guess.Role {
	b := bindName(key, currency)
	switch {
	case slices.Contains(eitherLanguage, key):
		return guess.Role(key)
	case b.to == field.Extra:
		return guess.Role(guess.MetadataPrefix + b.name)
	case b.to.IsCanonical():
		return guess.Role(strings.TrimSuffix(b.to.BaseName(), "_"))
	default:
		return ""
	}
}

func keyOfRole(role guess.Role, currency string) string {
	switch role.Key() {
	case guess.Price:
		return field.Price.Name(currency)
	case guess.Discount:
		return field.Discount.Name(currency)
	default:
		return string(role.Key())
	}
}

// applyMaps tells the guess what the shop and the uploader have said, and notes the columns that the file lacks.
func (r *reading) applyMaps() {
	byRole := map[guess.Role]string{}
	for _, columns := range []map[string]string{r.options.ColumnMap, r.options.SheetColumns} {
		if _, found := columns[string(guess.Title)]; found {
			// It replaces what the column_map says of each language.
			delete(byRole, guess.Title.In(guess.English))
			delete(byRole, guess.Title.In(guess.Arabic))
		}
		for _, key := range slices.Sorted(maps.Keys(columns)) {
			byRole[roleOfKey(key, r.options.Currency)] = columns[key]
		}
	}
	delete(byRole, "")
	joinLanguages(byRole, guess.Title)
	joinLanguages(byRole, guess.Desc)

	for _, role := range slices.Sorted(maps.Keys(byRole)) {
		r.applyMapping(role, byRole[role])
	}
	if r.isAnotherSheet() {
		r.input.Off = nil
	}
}

// joinLanguages reads one column that is named for both languages as being in either.
func joinLanguages(byRole map[guess.Role]string, role guess.Role) {
	english := byRole[role.In(guess.English)]
	if namesNoColumn(english) || english != byRole[role.In(guess.Arabic)] {
		return
	}
	byRole[role] = english
	delete(byRole, role.In(guess.English))
	delete(byRole, role.In(guess.Arabic))
}

func (r *reading) applyMapping(role guess.Role, name string) {
	if namesNoColumn(name) {
		r.input.Off = append(r.input.Off, role)
		return
	}
	if column := r.findColumn(name); column >= 0 {
		r.input.Given = append(r.input.Given, guess.Use{Column: column, Role: role})
		return
	}
	hasContractName := r.findColumn(keyOfRole(role, r.options.Currency)) >= 0
	if hasContractName {
		return
	}
	r.missesPrice = r.missesPrice || role == guess.Price
	if !slices.Contains(r.missing, name) {
		r.missing = append(r.missing, name)
	}
}

// findColumn prefers the name as it is written, since "Price $" and "Price €" fold alike. It returns -1 for none.
func (r *reading) findColumn(name string) int {
	if column := slices.Index(r.names, name); column >= 0 {
		return column
	}
	key := table.Key(name)
	return slices.IndexFunc(r.names, func(other string) bool { return key != "" && table.Key(other) == key })
}

// isAnotherSheet reports that most of the remembered columns are missing.
func (r *reading) isAnotherSheet() bool {
	return !r.options.OwnMap && len(r.missing) > len(r.input.Given)
}

// asksAgain reports whether missing columns are a question. They are not in a sheet that is
// plainly another one, or a count, and that can be read without them.
func (r *reading) asksAgain() bool {
	switch {
	case len(r.missing) == 0:
		return false
	case r.options.OwnMap:
		return true
	case r.Question != nil:
		return r.Question.Doubt != guess.NotCatalog
	case r.missesPrice && r.HasPrice():
		// The guess may be a column that the owner has turned down.
		return true
	}
	isCount := r.Has(guess.Stock) && !r.HasTitle() && !r.HasPrice()
	// One remembered column that is gone may only have been renamed.
	return !isCount && (!r.isAnotherSheet() || len(r.missing) == 1 && !r.HasPrice())
}
