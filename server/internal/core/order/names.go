package order

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// An order has up to three names: the hub's reference, which is the shop's prefix,
// a hyphen and a number; the connector's id; and the id of the channel that sold it.

// numberBase is added to an order's id to give its number. Numbers are unique
// across shops, so one receiver can deduplicate for several.
const numberBase = 10_000

func refOf(prefix string, id int64) string {
	return prefix + "-" + strconv.FormatInt(numberBase+id, 10)
}

func idOf(ref string) int64 {
	return Number(ref) - numberBase
}

// Number returns the number in a reference. What is no reference has one that no order has.
func Number(ref string) int64 {
	digits := ref[strings.LastIndex(ref, "-")+1:]
	number, _ := strconv.ParseInt(digits, 10, 64)
	return number
}

// Names returns every id by which events may have named the order that has this one.
func Names(tx *store.Tx, shopID int64, name string) ([]string, error) {
	r, err := findByAnyName(tx, shopID, name)
	if err != nil {
		return nil, err
	}
	if r == nil {
		return []string{name}, nil
	}
	return r.names(), nil
}

// Resolve returns the reference of the order that has any such name, or "".
func (s *Service) Resolve(ctx context.Context, caller *shop.Caller, name string) (string, error) {
	r, err := store.Query(ctx, s.DB, func(tx *store.Tx) (*storedOrder, error) {
		return findByAnyName(tx, caller.Shop.ID, name)
	})
	if err != nil || r == nil {
		return "", err
	}
	return r.GetOrderRef(), nil
}

// findByAnyName tries a name as a reference, as the connector's id and as a
// channel's. It returns nil if it is none of them.
func findByAnyName(tx *store.Tx, shopID int64, name string) (*storedOrder, error) {
	r, err := findByRef(tx, shopID, name)
	if err != nil || r != nil {
		return r, err
	}

	r, err = findByExternalID(tx, shopID, name)
	if err != nil || r != nil {
		return r, err
	}

	const soldByChannel = "connection_id IN (SELECT connection_id FROM channels WHERE shop_id = ?) AND request_id = ?"
	return find(tx, shopID, soldByChannel, shopID, name)
}

func (r *storedOrder) names() []string {
	names := []string{r.GetOrderRef(), r.GetExternalOrderId(), r.GetChannelOrderId()}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}
