package customer

import (
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/phone"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// recognise returns the customer who has these details, with their records joined, or nil.
func recognise(tx *change.Tx, who details) (*jisrv1.Customer, error) {
	if !phone.Identifies(who.GetPhone()) {
		found, err := findByEmail(tx, emailKey(who))
		if err != nil || len(found) == 0 {
			return nil, err
		}
		return found[0], nil
	}

	records, err := findByPhone(tx.Tx, tx.Shop.ID, who.GetPhone())
	if err != nil || len(records) == 0 {
		return nil, err
	}
	return join(tx, records)
}

// recordsOf returns all the records of one person, oldest first, from any of them.
func recordsOf(tx *change.Tx, c *jisrv1.Customer) ([]*jisrv1.Customer, error) {
	alone := []*jisrv1.Customer{c}
	if !phone.Identifies(c.GetPhone()) {
		return alone, nil
	}

	records, err := findByPhone(tx.Tx, tx.Shop.ID, c.GetPhone())
	if err != nil {
		return nil, err
	}
	if !slices.Contains(idsOf(records), c.GetId()) {
		// The upgrade gave no tail to a number with an @ in it, which it took for an email address.
		return alone, nil
	}
	return records, nil
}

// findByPhone returns the records that have any spelling of a number, oldest first.
func findByPhone(tx *store.Tx, shopID int64, number string) ([]*jisrv1.Customer, error) {
	query := customers.Select + " WHERE shop_id = ? AND phone_tail = ? ORDER BY id"
	candidates, err := store.All(tx, scanCustomer, query, shopID, phone.Tail(number))
	if err != nil {
		return nil, err
	}
	speltOtherwise := func(c *jisrv1.Customer) bool { return c.GetPhone() != number }
	if !slices.ContainsFunc(candidates, speltOtherwise) {
		return candidates, nil
	}

	// The caller's copy of the settings may be from before the country changed, and a join is for good.
	in, err := shop.Load(tx, shopID)
	if err != nil {
		return nil, err
	}
	key := phone.Key(number, in.GetCountry())
	isAnother := func(c *jisrv1.Customer) bool { return phone.Key(c.GetPhone(), in.GetCountry()) != key }
	return slices.DeleteFunc(candidates, isAnother), nil
}

// emailKey returns the address by which someone is known, or "" if it is by their phone number or by nothing.
func emailKey(who details) string {
	if phone.Identifies(who.GetPhone()) {
		return ""
	}
	return strings.ToLower(valid.Identifier(who.GetEmail()))
}

// findByEmail returns the records with this emailKey, oldest first. None has "".
func findByEmail(tx *change.Tx, key string) ([]*jisrv1.Customer, error) {
	query := customers.Select + " WHERE shop_id = ? AND email_key = ? ORDER BY id"
	return store.All(tx.Tx, scanCustomer, query, tx.Shop.ID, key)
}
