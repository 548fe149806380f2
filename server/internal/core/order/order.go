package order

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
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
	filter := store.Where("shop_id = ? AND NOT deleted", caller.Shop.ID).
		AndIf(caller.IsAgent(), "connection_id = ?", caller.ConnectionID).
		AndIf(req.CustomerId != nil, "customer_id = ?", req.GetCustomerId()).
		AndIf(req.GetStatus() != unspecified, "status = ?", req.GetStatus()).
		AndIf(req.ExternalOrderId != nil, "external_order_id = ?", valid.Identifier(req.GetExternalOrderId())).
		AndIf(req.Phone != nil, "phone = ? AND phone <> ''", valid.Identifier(req.GetPhone()))

	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListOrdersResponse, error) {
		page, next, err := orders.Page(tx, filter, req)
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
