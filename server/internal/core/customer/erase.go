package customer

import (
	"context"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// Erase removes a customer's personal data from everywhere that the hub holds it.
func (s *Service) Erase(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.EraseCustomerRequest,
) (*jisrv1.EraseCustomerResponse, error) {
	res := &jisrv1.EraseCustomerResponse{}
	err := s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
		var err error
		res.Customer, err = s.erase(tx, req.GetId())
		return err
	})
	if err != nil {
		return nil, err
	}
	return res, nil
}

func (s *Service) erase(tx *change.Tx, id int64) (*jisrv1.Customer, error) {
	person, err := loadAndJoinQuietly(tx, id)
	if err != nil {
		return nil, err
	}
	ids, err := IDs(tx.Tx, tx.Shop.ID, id)
	if err != nil {
		return nil, err
	}
	undelivered, err := s.Undelivered(tx, ids)
	if err != nil {
		return nil, err
	}

	if err := eraseUnclaimedEvents(tx, person.GetPhone()); err != nil {
		return nil, err
	}
	for _, each := range ids {
		if err := s.eraseCopies(tx, each); err != nil {
			return nil, err
		}
	}
	reply, err := saveErased(tx, person, ids[1:])
	if err != nil {
		return nil, err
	}
	reply.UndeliveredOrders = undelivered
	return reply, nil
}

// eraseCopies removes the personal data that is kept under one id, outside the customer's record.
func (s *Service) eraseCopies(tx *change.Tx, id int64) error {
	for _, eraser := range s.Erasers {
		if err := eraser(tx, id); err != nil {
			return err
		}
	}
	return s.Changes.Erase(tx, id, Scrub)
}

// saveErased empties a customer's record, and returns a copy of what is left.
func saveErased(tx *change.Tx, previous *jisrv1.Customer, formerIDs []int64) (*jisrv1.Customer, error) {
	if previous.GetErased() {
		return previous, nil
	}

	// The change that tells of the erasure must not hold the data in its previous state.
	scrubCustomer(previous)
	current := proto.CloneOf(previous)
	current.Erased = true
	if err := save(tx, topic.CustomerErased, previous, current); err != nil {
		return nil, err
	}

	// A subscriber may hold their details under any id that they have had.
	for _, id := range formerIDs {
		former := &jisrv1.Customer{Id: id, CreatedAt: current.GetCreatedAt()}
		erased := proto.CloneOf(former)
		erased.Erased = true
		record(tx, topic.CustomerErased, former, erased)
	}
	return proto.CloneOf(current), nil
}

// IsErased reports whether the customer who has or had this id has been erased.
func IsErased(tx *change.Tx, id int64) (bool, error) {
	c, err := load(tx.Tx, tx.Shop.ID, id)
	return c.GetErased(), err
}

// Scrub removes, in place, what is personal in a state. Free text goes too, since
// it may say anything. The state may be nil.
func Scrub(state *jisrv1.State) {
	if c := state.GetCustomer(); c != nil {
		scrubCustomer(c)
	}
	if q := state.GetQuote(); q != nil {
		scrubQuote(q)
	}
	if o := state.GetOrder(); o != nil {
		scrubOrder(o)
	}
}

func scrubCustomer(c *jisrv1.Customer) {
	c.Name = ""
	c.Phone = ""
	c.Email = ""
	c.Area = ""
	c.Address = ""
}

func scrubQuote(q *jisrv1.Quote) {
	q.CustomerName = ""
	q.CustomerPhone = ""
	q.CustomerEmail = ""
	q.Reason = ""
	q.ConversationId = ""
	q.ConversationJson = ""

	for _, item := range q.GetItems() {
		item.Description = ""
		item.ImageUrls = nil
	}
}

func scrubOrder(o *jisrv1.Order) {
	o.Customer = &jisrv1.OrderCustomer{Channel: o.GetCustomer().GetChannel()}
	o.Note = ""

	for _, entry := range o.GetHistory() {
		entry.Reason = ""
	}
	for _, refund := range o.GetRefunds() {
		refund.Reason = ""
	}
	if shipment := o.GetShipment(); shipment != nil {
		shipment.TrackingCode = ""
		shipment.TrackingUrl = ""
	}
}
