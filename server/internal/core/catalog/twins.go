package catalog

import (
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// warnOfSameExternalID tells of a product that takes the external id of an active one. In a shop
// that matches by another key, that is most likely one product under an old and a new name.
func (e *Editor) warnOfSameExternalID(old, next *storedProduct) ([]fault.Warning, error) {
	id := next.GetExternalId()
	if e.keyColumn() == columnExternalID || id == "" || id == old.GetExternalId() || !next.GetIsActive() {
		return nil, nil
	}
	if e.unusedExternalIDs[id] {
		delete(e.unusedExternalIDs, id)
		return nil, nil
	}

	filter := withKey(store.Where("shop_id = ? AND is_active", e.tx.Shop.ID), columnExternalID, id)
	query := "SELECT sku FROM products" + e.tx.IndexedBy("products_by_external_id") + filter.SQL() + " LIMIT 1"
	other, found, err := store.One(e.tx.Tx, store.Column[string], query, filter.Args...)
	if err != nil || !found {
		return nil, err
	}
	return []fault.Warning{fault.Warn("same_external_id",
		"%s has the same external_id, %s, as %s, and both are now on sale. "+
			"If it was renamed, delete the old one, or have the shop match on external_id.",
		fault.Quote(next.GetSku()), fault.Quote(id), fault.Quote(other))}, nil
}

// readExternalIDs finds, in one query, which of the external ids of new products nothing has yet.
func (e *Editor) readExternalIDs(inputs []*Input) error {
	if e.keyColumn() == columnExternalID {
		return nil
	}
	unused := map[string]bool{}
	var lowerIDs []string
	for _, in := range inputs {
		isNew := len(e.readAhead[lowerASCII(KeyOrBlank(e.tx.Shop.Shop, in))]) == 0
		if isNew && in.ExternalId != nil {
			unused[in.GetExternalId()] = true
			lowerIDs = append(lowerIDs, lowerASCII(in.GetExternalId()))
		}
	}
	if len(lowerIDs) == 0 {
		return nil
	}

	query := "SELECT external_id FROM products" + e.tx.IndexedBy("products_by_external_id")
	filter := store.Where("shop_id = ? AND external_id IS NOT NULL", e.tx.Shop.ID)
	used, err := store.ByKeys(e.tx.Tx, store.Column[string], query, filter, "lower(external_id)", lowerIDs)
	if err != nil {
		return err
	}
	for _, id := range used {
		delete(unused, id)
	}
	e.unusedExternalIDs = unused
	return nil
}
