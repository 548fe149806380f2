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
func (s *Service) Erase(ctx context.Context, caller *shop.Caller, req *jisrv1.EraseCustomerRequest) (*jisrv1.EraseCustomerResponse, error) {
	res := &jisrv1.EraseCustomerResponse{}
	return res, s.Changes.Write(ctx, caller, func(tx *change.Tx) (err error) {
		if res.Customer, err = load(tx.Tx, tx.Shop.ID, req.GetId()); err != nil {
			return err
		}
		for _, erase := range s.Erasers {
			if err := erase(tx, req.GetId()); err != nil {
				return err
			}
		}
		if err := s.Changes.Erase(tx, req.GetId(), Scrub); err != nil {
			return err
		}
		Scrub(stateOf(res.GetCustomer()))
		previous := proto.CloneOf(res.GetCustomer())
		res.Customer.Erased = true
		return save(tx, topic.CustomerErased, previous, res.GetCustomer())
	})
}

// Scrub removes, in place, what is personal in a state. Free text goes too, since
// it may say anything. The state may be nil.
func Scrub(state *jisrv1.State) {
	if c := state.GetCustomer(); c != nil {
		c.Name, c.Phone, c.Email, c.Area, c.Address = "", "", "", "", ""
	}
	if q := state.GetQuote(); q != nil {
		q.CustomerName, q.CustomerPhone, q.CustomerEmail, q.Reason, q.ConversationId, q.ConversationJson = "", "", "", "", "", ""
		for _, item := range q.GetItems() {
			item.Description, item.ImageUrls = "", nil
		}
	}
	if o := state.GetOrder(); o != nil {
		o.Customer, o.Note = &jisrv1.OrderCustomer{Channel: o.GetCustomer().GetChannel()}, ""
		for _, entry := range o.GetHistory() {
			entry.Reason = ""
		}
		for _, refund := range o.GetRefunds() {
			refund.Reason = ""
		}
		if o.GetShipment() != nil {
			o.Shipment.TrackingCode, o.Shipment.TrackingUrl = "", ""
		}
	}
}
