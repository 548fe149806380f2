// Package quote keeps the offers that a bot has made for customers' goods, and
// the shop's review of them.
package quote

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const (
	pending  = jisrv1.QuoteStatus_QUOTE_STATUS_PENDING
	approved = jisrv1.QuoteStatus_QUOTE_STATUS_APPROVED
	rejected = jisrv1.QuoteStatus_QUOTE_STATUS_REJECTED
	declined = jisrv1.QuoteStatus_QUOTE_STATUS_DECLINED
)

// Service reads and reviews quotes.
type Service struct {
	DB      *store.DB
	Changes *change.Log
}

var quotes = store.Listing[*jisrv1.Quote]{
	Select:      "SELECT id, state FROM quotes",
	Key:         "id",
	NewestFirst: true,
	KeyOf:       (*jisrv1.Quote).GetId,
	Scan: func(row store.Row) (*jisrv1.Quote, error) {
		q := &jisrv1.Quote{}
		return q, row.Scan(&q.Id, store.Proto(q))
	},
}

func load(tx *store.Tx, shopID, id int64) (*jisrv1.Quote, error) {
	q, found, err := store.One(tx, quotes.Scan, quotes.Select+" WHERE shop_id = ? AND id = ?", shopID, id)
	if !found {
		return nil, store.Missing(err, "There is no quote %d.", id)
	}
	return q, nil
}

func stateOf(q *jisrv1.Quote) *jisrv1.State {
	if q == nil {
		return nil
	}
	return &jisrv1.State{Resource: &jisrv1.State_Quote{Quote: q}}
}

func write(tx *store.Tx, q *jisrv1.Quote) error {
	state, err := proto.Marshal(q)
	if err != nil {
		return err
	}
	return tx.Exec("UPDATE quotes SET status = ?, state = ? WHERE id = ?", q.GetStatus(), state, q.GetId())
}

func save(tx *change.Tx, name string, previous, q *jisrv1.Quote) error {
	q.ProposedTotalFils, q.UpdatedAt = 0, timestamppb.New(tx.Now)
	for _, item := range q.GetItems() {
		var fits bool
		if q.ProposedTotalFils, fits = money.AddLine(q.GetProposedTotalFils(), item.GetProposedPriceFils(), 1); !fits {
			return fault.Field("items", "add up to more than the limit of %d fils.", money.Max)
		}
	}
	tx.Record(name, fmt.Sprint("quote/", q.GetId()), stateOf(previous), stateOf(q))
	return write(tx.Tx, q)
}

// Add stores a pending or declined quote that an event brought. hints has, for each
// item, texts by which to look for it in the catalog; they are not kept.
func Add(tx *change.Tx, eventID string, q *jisrv1.Quote, hints [][]string) (err error) {
	for i, item := range q.GetItems() {
		item.ProposedPriceFils = cmp.Or(item.ProposedPriceFils, item.EstimatedPriceFils)
		if item.SuggestedSku, err = catalog.Suggest(tx.Tx, tx.Shop.ID, append(hints[i], item.GetName())); err != nil {
			return err
		}
	}
	q.CustomerId, err = customer.Meet(tx, &jisrv1.OrderCustomer{Name: q.GetCustomerName(), Phone: q.GetCustomerPhone(), Email: q.GetCustomerEmail()})
	if err != nil {
		return err
	}
	q.Id, err = tx.Insert("INSERT INTO quotes (shop_id, customer_id, event_id, created_at, status, state) VALUES (?, ?, ?, ?, ?, ?)",
		tx.Shop.ID, q.GetCustomerId(), eventID, tx.Now, q.GetStatus(), []byte{})
	if err != nil {
		return err
	}
	if q.Currency, q.CreatedAt = tx.Shop.GetCurrency(), timestamppb.New(tx.Now); q.GetStatus() == declined {
		return save(tx, topic.QuoteDeclined, nil, q)
	}
	return save(tx, topic.QuoteAccepted, nil, q)
}

// List returns a page of quotes.
func (s *Service) List(ctx context.Context, caller *shop.Caller, req *jisrv1.ListQuotesRequest) (*jisrv1.ListQuotesResponse, error) {
	filter := store.Where("shop_id = ?", caller.Shop.ID).
		AndIf(req.GetStatus() != 0, "status = ?", req.GetStatus()).AndIf(req.GetStatus() == 0, "status <> ?", declined)
	res := &jisrv1.ListQuotesResponse{}
	return res, s.DB.Read(ctx, func(tx *store.Tx) (err error) {
		res.Quotes, res.NextPageToken, err = quotes.Page(tx, filter, req)
		return err
	})
}

// Get returns one quote.
func (s *Service) Get(ctx context.Context, caller *shop.Caller, req *jisrv1.GetQuoteRequest) (*jisrv1.GetQuoteResponse, error) {
	q, err := store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.Quote, error) { return load(tx, caller.Shop.ID, req.GetId()) })
	return &jisrv1.GetQuoteResponse{Quote: q}, err
}

// review runs edit on a pending quote and gives it a status. A quote that is in
// that status already, unless that is pending, is left as it is.
func (s *Service) review(ctx context.Context, caller *shop.Caller, id int64, status jisrv1.QuoteStatus, name string, edit func(*jisrv1.Quote) error) (q *jisrv1.Quote, err error) {
	err = s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
		previous, err := load(tx.Tx, tx.Shop.ID, id)
		switch q = proto.CloneOf(previous); {
		case err != nil || q.GetStatus() == status && status != pending:
			return err
		case q.GetStatus() != pending:
			return fault.New(fault.Conflict, "Quote %d is %s, and can no longer change.", id, enum.Name(q.GetStatus()))
		}
		q.Status = status
		if err := edit(q); err != nil || proto.Equal(previous, q) {
			return err
		}
		return save(tx, name, previous, q)
	})
	return q, err
}

// Reprice sets the proposed prices of some items.
func (s *Service) Reprice(ctx context.Context, caller *shop.Caller, req *jisrv1.RepriceQuoteRequest) (*jisrv1.RepriceQuoteResponse, error) {
	q, err := s.review(ctx, caller, req.GetId(), pending, topic.QuoteRepriced, func(q *jisrv1.Quote) error {
		for i, item := range req.GetItems() {
			if item.Index == nil || int(item.GetIndex()) >= len(q.GetItems()) || item.ProposedPriceFils == nil {
				return fault.Field(fmt.Sprintf("items[%d]", i), "needs an 'index' from 0 to %d, and a 'proposed_price_fils'.", len(q.GetItems())-1)
			}
			q.GetItems()[item.GetIndex()].ProposedPriceFils = item.ProposedPriceFils
		}
		return nil
	})
	return &jisrv1.RepriceQuoteResponse{Quote: q}, err
}

// Approve approves a quote whose items all have a price.
func (s *Service) Approve(ctx context.Context, caller *shop.Caller, req *jisrv1.ApproveQuoteRequest) (*jisrv1.ApproveQuoteResponse, error) {
	q, err := s.review(ctx, caller, req.GetId(), approved, topic.QuoteApproved, func(q *jisrv1.Quote) error {
		for _, item := range q.GetItems() {
			if item.ProposedPriceFils == nil {
				return fault.New(fault.Conflict, "%s has no price yet. Reprice the quote first.", fault.Quote(item.GetName()))
			}
		}
		return nil
	})
	return &jisrv1.ApproveQuoteResponse{Quote: q}, err
}

// Reject rejects a quote.
func (s *Service) Reject(ctx context.Context, caller *shop.Caller, req *jisrv1.RejectQuoteRequest) (*jisrv1.RejectQuoteResponse, error) {
	q, err := s.review(ctx, caller, req.GetId(), rejected, topic.QuoteRejected, func(q *jisrv1.Quote) error {
		q.Reason = req.GetReason()
		return nil
	})
	return &jisrv1.RejectQuoteResponse{Quote: q}, err
}

// EraseCustomer removes a customer's personal data from their quotes, and from
// the logged events that brought those.
func EraseCustomer(tx *change.Tx, customerID int64) error {
	all, err := store.All(tx.Tx, quotes.Scan, quotes.Select+" WHERE customer_id = ?", customerID)
	for i := 0; i < len(all) && err == nil; i++ {
		customer.Scrub(stateOf(all[i]))
		err = write(tx.Tx, all[i])
	}
	if err != nil {
		return err
	}
	return tx.Exec("UPDATE events SET body = NULL, notes = NULL WHERE shop_id = ? AND event_id IN (SELECT event_id FROM quotes WHERE customer_id = ?)",
		tx.Shop.ID, customerID)
}

// Forget drops up to limit quotes that came before the cutoff and are not pending.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	return tx.Count("DELETE FROM quotes WHERE id IN (SELECT id FROM quotes WHERE created_at < ? AND status <> 'pending' LIMIT ?)", cutoff, limit)
}
