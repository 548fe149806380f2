package catalogfile

import (
	"maps"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

// binding says where a column's cells go.
type binding struct {
	column int
	to     field
	// name is the metadata key, for a column that may fold into metadata.
	name string
}

// bindName says what a column of this name holds, in a shop of this currency.
func bindName(name, currency string) binding {
	const prefix = "metadata."
	if len(name) > len(prefix) && strings.EqualFold(name[:len(prefix)], prefix) {
		return binding{to: extra, name: name[len(prefix):]}
	}
	key := keyOf(name)
	for f := range extra {
		// Without its separators too, for titleEn and TitleEN.
		if own := f.name(currency); !strings.HasSuffix(own, "_") && (key == own || key == strings.ReplaceAll(own, "_", "")) {
			return binding{to: f}
		}
	}
	for own, foreign := range map[field]field{price: foreignPrice, discount: foreignDiscount} {
		if code, ok := strings.CutPrefix(key, fieldNames[own]); ok {
			if _, known := money.Currency(code); known {
				return binding{to: foreign, name: name}
			}
		}
	}
	return binding{to: extra, name: name}
}

func binds(bindings []binding, to field) bool {
	return slices.ContainsFunc(bindings, func(b binding) bool { return b.to == to })
}

// bindColumns applies the column map. A column of the canonical name wins over a
// mapped one, which then folds into metadata like any other.
func bindColumns(h *header, options *batch.Options) (bindings []binding) {
	own := make([]binding, len(h.names))
	for i, name := range h.names {
		own[i] = bindName(name, options.Currency)
	}
	mapped := map[int]bool{}
	for _, target := range slices.Sorted(maps.Keys(options.ColumnMap)) {
		b := bindName(target, options.Currency)
		if column, ok := h.index[keyOf(options.ColumnMap[target])]; ok && !slices.Contains(own, b) {
			b.column, mapped[column] = column, true
			bindings = append(bindings, b)
		}
	}
	for i, b := range own {
		if b.column = i; b.to < extra || !mapped[i] && !isOurs(h, i) {
			bindings = append(bindings, b)
		}
	}
	slices.SortStableFunc(bindings, func(a, b binding) int { return a.column - b.column })
	return bindings
}

// isOurs reports a column that the hub itself added: to a report of refused rows,
// or to a product that it returned.
func isOurs(h *header, column int) bool {
	for _, added := range [][]string{reportColumns, {"content_version", "updated_at"}} {
		if _, marked := h.index[added[0]]; marked && slices.Contains(added, h.keys[column]) {
			return true
		}
	}
	return false
}

// CheckColumnMap refuses a map whose keys are not canonical fields.
func CheckColumnMap(columnMap map[string]string) error {
	for _, target := range slices.Sorted(maps.Keys(columnMap)) {
		if b := bindName(target, ""); b.to == extra && b.name == target {
			return fault.Field("column_map", `has the key %s, which is not a canonical field. It maps a field to your column, as in {"title_en": "Product Name"}.`, fault.Quote(target))
		}
		if valid.Blank(columnMap[target]) {
			return fault.Field("column_map", "names no column for %s.", fault.Quote(target))
		}
	}
	return nil
}
