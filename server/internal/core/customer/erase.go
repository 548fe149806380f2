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
	previous, err := load(tx.Tx, tx.Shop.ID, id)
	if err != nil {
		return nil, err
	}

	for _, eraser := range s.Erasers {
		if err := eraser(tx, id); err != nil {
			return nil, err
		}
	}
	if err := s.Changes.Erase(tx, id, Scrub); err != nil {
		return nil, err
	}

	// The change that tells of the erasure must not hold the data in its previous state.
	scrubCustomer(previous)
	current := proto.CloneOf(previous)
	current.Erased = true
	if err := save(tx, topic.CustomerErased, previous, current); err != nil {
		return nil, err
	}
	return current, nil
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
