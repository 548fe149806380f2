package layout

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// These start the name of a column that is one key of an object.
const (
	metadataPrefix = "metadata."
	optionPrefix   = "variant_options."
)

// binding says where a column's cells go.
type binding struct {
	column int
	to     field.Field
	// name is the metadata key, for a column that may fold into metadata, or the name of an option.
	name string
}

// bindings are those of one header.
type bindings []binding

func (all bindings) has(f field.Field) bool {
	return slices.ContainsFunc(all, func(b binding) bool { return b.to == f })
}

// bindName says what a column of this name holds, in a shop of this currency.
func bindName(name, currency string) binding {
	if key := keyAfter(metadataPrefix, name); key != "" {
		return binding{to: field.Extra, name: key}
	}
	if key := keyAfter(optionPrefix, name); key != "" {
		return binding{to: field.VariantOptions, name: key}
	}

	key := table.Key(name)
	for f := range field.CanonicalCount {
		if isKeyOf(f, key, currency) {
			return binding{to: f}
		}
	}

	switch {
	case isInSomeCurrency(field.Price, key):
		return binding{to: field.ForeignPrice, name: name}
	case isInSomeCurrency(field.Discount, key):
		return binding{to: field.ForeignDiscount, name: name}
	default:
		return binding{to: field.Extra, name: name}
	}
}

// keyAfter returns what follows a prefix, which may be in any case, or "" if name has none.
func keyAfter(prefix, name string) string {
	if len(name) < len(prefix) || !strings.EqualFold(name[:len(prefix)], prefix) {
		return ""
	}
	return name[len(prefix):]
}

func isKeyOf(f field.Field, key, currency string) bool {
	name := f.Name(currency)
	if strings.HasSuffix(name, "_") {
		// It is an amount, and no currency was given.
		return false
	}
	// Without its separators too, for titleEn and TitleEN.
	return key == name || key == strings.ReplaceAll(name, "_", "")
}

// isInSomeCurrency reports whether key names an amount in any currency, as price_usd does.
func isInSomeCurrency(amount field.Field, key string) bool {
	code, found := strings.CutPrefix(key, amount.BaseName())
	if !found {
		return false
	}
	_, known := money.Currency(code)
	return known
}

// bindColumns applies the column map, and returns the bindings by column. A column of
// the canonical name wins over a mapped one, which then folds into metadata like any other.
func bindColumns(h *table.Header, options *batch.Options) bindings {
	// These have no column yet, so that they compare by what they hold.
	byName := make([]binding, len(h.Names))
	for column, name := range h.Names {
		byName[column] = bindName(name, options.Currency)
	}

	var bound bindings
	mapped := map[int]bool{}
	for _, target := range slices.Sorted(maps.Keys(options.ColumnMap)) {
		b := bindName(target, options.Currency)
		column, found := h.Find(table.Key(options.ColumnMap[target]))
		if !found || slices.Contains(byName, b) {
			continue
		}
		b.column = column
		bound = append(bound, b)
		mapped[column] = true
	}

	for column, b := range byName {
		leftOut := mapped[column] || isAddedByHub(h, column)
		if b.to.IsCanonical() || !leftOut {
			b.column = column
			bound = append(bound, b)
		}
	}

	slices.SortStableFunc(bound, func(a, b binding) int { return cmp.Compare(a.column, b.column) })
	return bound
}

// isAddedByHub reports a column that the hub itself added: to a report of refused
// rows, or to a product that it returned.
func isAddedByHub(h *table.Header, column int) bool {
	switch h.Keys[column] {
	case ReportError, ReportRow, ReportLine, ReportKeep, ReportOriginal, ReportRules:
		return isReport(h)
	case "content_version", "updated_at", "reported_stock_qty", "held_qty":
		return h.Has("content_version")
	default:
		return false
	}
}

// hasSKUAndTitles reports whether a header has every column that the canonical layout requires.
func hasSKUAndTitles(h *table.Header, options *batch.Options) bool {
	bound := bindColumns(h, options)
	return bound.has(field.SKU) && bound.has(field.TitleEn) && bound.has(field.TitleAr)
}

// CheckColumnMap refuses a map whose keys are not canonical fields.
func CheckColumnMap(columnMap map[string]string) error {
	for _, target := range slices.Sorted(maps.Keys(columnMap)) {
		// A key such as metadata.colour is an extra too, but under another name.
		if b := bindName(target, ""); b.to == field.Extra && b.name == target {
			return fault.Field("column_map", "has the key %s, which is not a canonical field. "+
				`It maps a field to your column, as in {"title_en": "Product Name"}.`, fault.Quote(target))
		}
		if valid.Blank(columnMap[target]) {
			return fault.Field("column_map", "names no column for %s.", fault.Quote(target))
		}
	}
	return nil
}

// MappableFields lists the keys of a column map, but for the objects and what only the hub writes.
func MappableFields(currency string) []string {
	var names []string
	for f := range field.CanonicalCount {
		if !slices.Contains([]field.Field{field.Brand, field.Metadata, field.VariantOptions, field.ScheduledFils}, f) {
			names = append(names, f.Name(currency))
		}
	}
	return names
}
