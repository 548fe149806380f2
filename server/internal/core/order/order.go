package order

import (
	"context"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/phone"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Service places, reads and changes orders.
type Service struct {
	DB      *store.DB
	Changes *change.Log
}

// Get returns one order.
func (s *Service) Get(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.GetOrderRequest,
) (*jisrv1.GetOrderResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetOrderResponse, error) {
		r, err := load(tx, caller, req.GetOrderRef())
		if err != nil {
			return nil, err
		}
		return &jisrv1.GetOrderResponse{Order: r.Order}, nil
	})
}

// List returns a page of orders, newest first.
func (s *Service) List(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListOrdersRequest,
) (*jisrv1.ListOrdersResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListOrdersResponse, error) {
		filter, err := listFilter(tx, caller, req)
		if err != nil {
			return nil, err
		}

		listing := orders
		if req.CustomerId != nil {
			listing.Select += tx.IndexedBy("orders_by_customer")
		}
		page, next, err := listing.Page(tx, filter, req)
		if err != nil {
			return nil, err
		}

		res := &jisrv1.ListOrdersResponse{NextPageToken: next}
		for _, r := range page {
			res.Orders = append(res.Orders, r.Order)
		}
		return res, nil
	})
}

func listFilter(tx *store.Tx, caller *shop.Caller, req *jisrv1.ListOrdersRequest) (*store.Filter, error) {
	filter := store.Where("shop_id = ? AND NOT deleted", caller.Shop.ID).
		AndIf(caller.IsAgent(), "connection_id = ?", caller.ConnectionID).
		AndIf(req.GetStatus() != unspecified, "status = ?", req.GetStatus()).
		AndIf(req.ExternalOrderId != nil, "external_order_id = ?", valid.Identifier(req.GetExternalOrderId()))

	if req.CustomerId != nil {
		ids, err := customer.IDs(tx, caller.Shop.ID, req.GetCustomerId())
		if err != nil {
			return nil, err
		}
		store.In(filter, "customer_id", orElse(ids, req.GetCustomerId()))
	}
	if req.Phone != nil {
		spellings, err := spellingsOf(tx, caller.Shop, req.GetPhone())
		if err != nil {
			return nil, err
		}
		filter.And("phone_tail = ?", phone.Tail(req.GetPhone()))
		store.In(filter, "phone", orElse(spellings, req.GetPhone()))
	}
	return filter, nil
}

// orElse keeps a list for IN from being empty.
func orElse[T any](values []T, fallback T) []T {
	if len(values) == 0 {
		return []T{fallback}
	}
	return values
}

// spellingsOf returns each way in which the shop's orders have a phone number.
func spellingsOf(tx *store.Tx, in shop.Shop, number string) ([]string, error) {
	candidates, err := store.All(tx, store.Column[string],
		"SELECT DISTINCT phone FROM orders WHERE shop_id = ? AND phone_tail = ?", in.ID, phone.Tail(number))
	if err != nil {
		return nil, err
	}

	key := phone.Key(number, in.GetCountry())
	isAnother := func(candidate string) bool { return phone.Key(candidate, in.GetCountry()) != key }
	return slices.DeleteFunc(candidates, isAnother), nil
}

// edit runs fn on an order in a write, and returns the order as it then is.
func (s *Service) edit(
	ctx context.Context,
	caller *shop.Caller,
	ref string,
	fn func(*change.Tx, *storedOrder) error,
) (*jisrv1.Order, error) {
	var order *jisrv1.Order
	err := s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
		r, err := load(tx.Tx, caller, ref)
		if err != nil {
			return err
		}
		order = r.Order
		return fn(tx, r)
	})
	if err != nil {
		return nil, err
	}
	return order, nil
}
