// Package order places orders and moves them through their statuses.
package order

import (
	"context"
	"strconv"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// numberBase is added to an order's id to give its number. Numbers are unique
// across shops, so one receiver can deduplicate for several.
const numberBase = 10_000

// Service places, reads and cancels orders.
type Service struct {
	DB      *store.DB
	Changes *change.Log
}

// record is an order's row.
type record struct {
	id int64
	*jisrv1.Order
	// statusAt is the time that a move back must be newer than.
	statusAt    time.Time
	requestHash string
	deleted     bool
	// stored is the order as it was read, or nil for a new one.
	stored *jisrv1.Order
}

var orders = store.Listing[*record]{
	Select:      "SELECT id, status_at, request_hash, deleted, state FROM orders",
	Key:         "id",
	NewestFirst: true,
	KeyOf:       func(r *record) int64 { return r.id },
	Scan: func(row store.Row) (*record, error) {
		r := &record{Order: &jisrv1.Order{}}
		return r, row.Scan(&r.id, store.Time(&r.statusAt), store.ZeroIfNull(&r.requestHash), &r.deleted, store.Proto(r.Order))
	},
}

// find returns the shop's one order that meets a condition, or nil.
func find(tx *store.Tx, shopID int64, condition string, args ...any) (*record, error) {
	filter := store.Where("shop_id = ?", shopID).And(condition, args...)
	r, found, err := store.One(tx, orders.Scan, orders.Select+filter.SQL(), filter.Args...)
	if !found {
		return nil, err
	}
	r.stored = proto.CloneOf(r.Order)
	return r, nil
}

// Number returns the number in a reference. What is no reference has one that no order has.
func Number(ref string) int64 {
	number, _ := strconv.ParseInt(ref[strings.LastIndex(ref, "-")+1:], 10, 64)
	return number
}

// findRef returns the order with this reference, or nil.
func findRef(tx *store.Tx, shopID int64, ref string) (*record, error) {
	ref = valid.Identifier(ref)
	r, err := find(tx, shopID, "id = ? AND NOT deleted", Number(ref)-numberBase)
	if r == nil || r.GetOrderRef() != ref {
		return nil, err
	}
	return r, nil
}

// load is findRef for an order that must exist.
func load(tx *store.Tx, shopID int64, ref string) (*record, error) {
	r, err := findRef(tx, shopID, ref)
	if r == nil {
		return nil, store.Missing(err, "There is no order %s.", fault.Quote(ref))
	}
	return r, nil
}

// save writes the order, and records its change under a topic.
func (r *record) save(tx *change.Tx, name string) error {
	r.UpdatedAt = timestamppb.New(tx.Now)
	previous := r.stored
	r.stored = proto.CloneOf(r.Order)
	tx.Record(name, topic.OrderSubject(r.GetOrderRef()), stateOf(previous), stateOf(r.stored))
	return r.write(tx.Tx)
}

func (r *record) write(tx *store.Tx) error {
	state, err := proto.Marshal(r.Order)
	if err != nil {
		return err
	}
	return tx.Exec("UPDATE orders SET subject = ?, external_order_id = ?, customer_id = ?, phone = ?, status = ?, status_at = ?, state = ? WHERE id = ?",
		topic.OrderSubject(r.GetOrderRef()), r.ExternalOrderId, r.GetCustomerId(), r.GetCustomer().GetPhone(), r.GetStatus(), r.statusAt, state, r.id)
}

func stateOf(order *jisrv1.Order) *jisrv1.State {
	if order == nil {
		return nil
	}
	return &jisrv1.State{Resource: &jisrv1.State_Order{Order: order}}
}

// Get returns one order.
func (s *Service) Get(ctx context.Context, caller *shop.Caller, req *jisrv1.GetOrderRequest) (*jisrv1.GetOrderResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetOrderResponse, error) {
		r, err := load(tx, caller.Shop.ID, req.GetOrderRef())
		if err != nil {
			return nil, err
		}
		return &jisrv1.GetOrderResponse{Order: r.Order}, nil
	})
}

// List returns a page of orders, newest first.
func (s *Service) List(ctx context.Context, caller *shop.Caller, req *jisrv1.ListOrdersRequest) (*jisrv1.ListOrdersResponse, error) {
	filter := store.Where("shop_id = ? AND NOT deleted", caller.Shop.ID).
		AndIf(req.CustomerId != nil, "customer_id = ?", req.GetCustomerId()).
		AndIf(req.GetStatus() != 0, "status = ?", req.GetStatus()).
		AndIf(req.ExternalOrderId != nil, "external_order_id = ?", valid.Identifier(req.GetExternalOrderId())).
		AndIf(req.Phone != nil, "phone = ? AND phone <> ''", valid.Identifier(req.GetPhone()))
	res := &jisrv1.ListOrdersResponse{}
	return res, s.DB.Read(ctx, func(tx *store.Tx) error {
		page, next, err := orders.Page(tx, filter, req)
		for _, r := range page {
			res.Orders = append(res.Orders, r.Order)
		}
		res.NextPageToken = next
		return err
	})
}
