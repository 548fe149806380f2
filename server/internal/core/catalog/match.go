package catalog

import (
	"maps"
	"slices"

	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// categoriesPerKey bounds the categories that are read ahead, since a shop may have very many.
const categoriesPerKey = 2

// lookup is the result of looking for a product.
type lookup struct {
	// key is the identifier that was looked for.
	key string
	// product is nil if none was found.
	product *storedProduct
	// warnings tell of another product that has the key in another letter case.
	warnings []fault.Warning
}

// keyColumn returns the column of the shop's match key.
func (e *Editor) keyColumn() string { return enum.Name(e.tx.Shop.GetMatchKey()) }

// match looks for the product that data names by the shop's match key.
func (e *Editor) match(read projection, data Keyed) (lookup, error) {
	key, err := Key(e.tx.Shop.Shop, data)
	if err != nil {
		return lookup{}, err
	}
	column := e.keyColumn()
	found, err := e.find(read, column, key)
	if err != nil {
		return lookup{}, err
	}
	if found.product != nil || column == columnSKU {
		return found, nil
	}

	// A product from before the shop chose this key has no value for it yet.
	bySKU, err := e.find(read, columnSKU, valid.Identifier(data.GetSku()))
	if err != nil {
		return lookup{}, err
	}
	if bySKU.product != nil && bySKU.product.identifier(column) == "" {
		found.product = bySKU.product
	}
	return found, nil
}

// find looks for the product that has exactly this identifier in a column.
func (e *Editor) find(read projection, column, key string) (lookup, error) {
	candidates, err := e.findInAnyCase(read, column, key)
	if err != nil {
		return lookup{}, err
	}
	if len(candidates) == 0 {
		return lookup{key: key}, nil
	}

	for _, candidate := range candidates {
		if candidate.identifier(column) == key {
			return lookup{key: key, product: candidate}, nil
		}
	}
	twin := fault.Warn("case_twin", "The %s %s differs only by letter case from %s, which is another product.",
		column, fault.Quote(key), fault.Quote(candidates[0].identifier(column)))
	return lookup{key: key, warnings: []fault.Warning{twin}}, nil
}

func (e *Editor) findInAnyCase(read projection, column, key string) ([]*storedProduct, error) {
	lower := lowerASCII(key)
	if candidates, ok := e.readAhead[lower]; ok && column == e.keyColumn() {
		// The write that follows will make them out of date.
		delete(e.readAhead, lower)
		return candidates, nil
	}

	query := read.query + " WHERE shop_id = ? AND " + keyInAnyCase(column)
	return store.All(e.tx.Tx, read.scan, query, e.tx.Shop.ID, lower)
}

// ReadAhead fetches, in a few queries, most of what upserts of these inputs will look for.
func (e *Editor) ReadAhead(inputs []*Input) error {
	if len(inputs) == 0 {
		return nil
	}
	// A key that stays empty is known to have no product.
	byKey := make(map[string][]*storedProduct, len(inputs))
	for _, in := range inputs {
		byKey[lowerASCII(KeyOrBlank(e.tx.Shop.Shop, in))] = nil
	}

	column := e.keyColumn()
	query := whole.query + e.tx.IndexedBy("products_by_"+column)
	filter := store.Where("shop_id = ? AND "+column+" IS NOT NULL", e.tx.Shop.ID)
	lowerKeys := slices.Collect(maps.Keys(byKey))
	found, err := store.ByKeys(e.tx.Tx, whole.scan, query, filter, "lower("+column+")", lowerKeys)
	if err != nil {
		return err
	}

	for _, p := range found {
		key := lowerASCII(p.identifier(column))
		byKey[key] = append(byKey[key], p)
	}
	e.readAhead = byKey
	if err := e.readExternalIDs(inputs); err != nil {
		return err
	}
	if err := e.readNumericCodes(inputs); err != nil {
		return err
	}
	return e.readCategories(categoriesPerKey * len(inputs))
}
