package order

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/phone"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// storedOrder is an order's row.
type storedOrder struct {
	id int64
	*jisrv1.Order
	// connectionID is who placed it.
	connectionID int64
	// statusGuard has the time that a move back must be newer than.
	statusGuard timeline.Guard
	// requestHash is the fingerprint of the request that placed the order.
	requestHash string
	deleted     bool
	// stored is the order as it was last read or saved, or nil for a new one.
	stored *jisrv1.Order
}

var orders = store.Listing[*storedOrder]{
	Select: "SELECT id, connection_id, status_at, status_lead, request_hash, deleted, state, " +
		customer.CurrentID("orders") + " FROM orders",
	Key:         "id",
	NewestFirst: true,
	KeyOf:       func(r *storedOrder) int64 { return r.id },
	Scan:        scanStoredOrder,
}

func scanStoredOrder(row store.Row) (*storedOrder, error) {
	r := &storedOrder{Order: &jisrv1.Order{}}
	err := row.Scan(
		&r.id, &r.connectionID, store.Time(&r.statusGuard.At), &r.statusGuard.Lead,
		store.ZeroIfNull(&r.requestHash), &r.deleted, store.Proto(r.Order), &r.CustomerId,
	)
	if err != nil {
		return nil, err
	}
	return r, nil
}

// find returns the shop's one order that meets a condition, or nil.
func find(tx *store.Tx, shopID int64, condition string, args ...any) (*storedOrder, error) {
	filter := store.Where("shop_id = ?", shopID).And(condition, args...)
	r, found, err := store.One(tx, scanStoredOrder, orders.Select+filter.SQL(), filter.Args...)
	if err != nil || !found {
		return nil, err
	}
	r.stored = proto.CloneOf(r.Order)
	return r, nil
}

// findByRef returns the order with this reference, or nil. It finds no deleted order.
func findByRef(tx *store.Tx, shopID int64, ref string) (*storedOrder, error) {
	ref = valid.Identifier(ref)
	r, err := find(tx, shopID, "id = ? AND NOT deleted", idOf(ref))
	if err != nil {
		return nil, err
	}
	// The id comes from the number alone, so the prefix is still to be compared.
	if r == nil || r.GetOrderRef() != ref {
		return nil, nil
	}
	return r, nil
}

// findByExternalID returns the order that is linked to this id of the connector's, or nil.
// It finds no deleted order.
func findByExternalID(tx *store.Tx, shopID int64, externalID string) (*storedOrder, error) {
	return find(tx, shopID, "external_order_id = ? AND NOT deleted", externalID)
}

// findByRequestID returns the order that the writer's connection placed under
// this id, or nil. A channel's request id is its own id for the order.
func findByRequestID(tx *change.Tx, requestID string) (*storedOrder, error) {
	return find(tx.Tx, tx.Shop.ID, "connection_id = ? AND request_id = ?", tx.Actor.GetConnectionId(), requestID)
}

// load is findByRef for an order that must exist. To an agent, another connection's does not.
func load(tx *store.Tx, caller *shop.Caller, ref string) (*storedOrder, error) {
	r, err := findByRef(tx, caller.Shop.ID, ref)
	if err != nil {
		return nil, err
	}
	if r == nil || (caller.IsAgent() && r.connectionID != caller.ConnectionID) {
		return nil, fault.New(fault.NotFound, "There is no order %s.", fault.Quote(ref))
	}
	return r, nil
}

// save writes the order, and records its change under a topic.
func (r *storedOrder) save(tx *change.Tx, topicName string) error {
	r.UpdatedAt = timestamppb.New(tx.Now)
	previous := r.stored
	r.stored = proto.CloneOf(r.Order)
	tx.Record(topicName, topic.OrderSubject(r.GetOrderRef()), stateOf(previous), stateOf(r.stored))
	if err := r.write(tx.Tx); err != nil {
		return err
	}

	if r.GetExternalOrderId() != previous.GetExternalOrderId() {
		return r.eraseNewlyLinkedEvents(tx)
	}
	return nil
}

// write stores the order, and records no change.
func (r *storedOrder) write(tx *store.Tx) error {
	state, err := proto.Marshal(r.Order)
	if err != nil {
		return err
	}

	subject := topic.OrderSubject(r.GetOrderRef())
	number := r.GetCustomer().GetPhone()
	return tx.Exec(`
		UPDATE orders
		SET subject = ?, external_order_id = ?, customer_id = ?, phone = ?, phone_tail = ?,
			status = ?, status_at = ?, status_lead = ?, state = ?
		WHERE id = ?`,
		subject, r.ExternalOrderId, r.GetCustomerId(), number, store.NullIfZero(phone.Tail(number)),
		r.GetStatus(), r.statusGuard.At, r.statusGuard.Lead, state, r.id)
}

func stateOf(order *jisrv1.Order) *jisrv1.State {
	if order == nil {
		return nil
	}
	return &jisrv1.State{Resource: &jisrv1.State_Order{Order: order}}
}
