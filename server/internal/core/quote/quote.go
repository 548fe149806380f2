// Package quote keeps the offers that a bot has made for customers' goods, and
// the shop's review of them.
package quote

import (
	"cmp"
	"context"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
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

	// source is where quotes come from. An event id is unique only within its source.
	source = jisrv1.Source_SOURCE_KEYSERS
)

// Service reads and reviews quotes.
type Service struct {
	DB      *store.DB
	Changes *change.Log
}

// List returns a page of quotes. Declined ones are left out unless they are asked for.
func (s *Service) List(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListQuotesRequest,
) (*jisrv1.ListQuotesResponse, error) {
	filter := store.Where("shop_id = ?", caller.Shop.ID).
		AndIf(req.GetStatus() != 0, "status = ?", req.GetStatus()).
		AndIf(req.GetStatus() == 0, "status <> ?", declined)

	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListQuotesResponse, error) {
		page, next, err := quotes.Page(tx, filter, req)
		if err != nil {
			return nil, err
		}
		return &jisrv1.ListQuotesResponse{Quotes: page, NextPageToken: next}, nil
	})
}

// Get returns one quote.
func (s *Service) Get(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.GetQuoteRequest,
) (*jisrv1.GetQuoteResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetQuoteResponse, error) {
		q, err := load(tx, caller.Shop.ID, req.GetId())
		if err != nil {
			return nil, err
		}
		return &jisrv1.GetQuoteResponse{Quote: q}, nil
	})
}

// Add stores a pending or declined quote that an event brought. hints has, for each
// item, texts by which to look for it in the catalog; they are not kept.
func Add(tx *change.Tx, eventID string, q *jisrv1.Quote, hints [][]string) error {
	for i, item := range q.GetItems() {
		sku, err := catalog.Suggest(tx.Tx, tx.Shop.ID, append(hints[i], item.GetName()))
		if err != nil {
			return err
		}
		item.SuggestedSku = sku
		item.ProposedPriceFils = cmp.Or(item.ProposedPriceFils, item.EstimatedPriceFils)
	}

	customerID, err := customer.Ensure(tx, &jisrv1.OrderCustomer{
		Name:  q.GetCustomerName(),
		Phone: q.GetCustomerPhone(),
		Email: q.GetCustomerEmail(),
	})
	if err != nil {
		return err
	}

	id, err := tx.Insert(`
		INSERT INTO quotes (shop_id, customer_id, event_id, created_at, status, state)
		VALUES (?, ?, ?, ?, ?, ?)`,
		tx.Shop.ID, customerID, eventID, tx.Now, q.GetStatus(), []byte{})
	if err != nil {
		return err
	}

	q.Id = id
	q.CustomerId = customerID
	q.Currency = tx.Shop.GetCurrency()
	q.CreatedAt = timestamppb.New(tx.Now)
	if q.GetStatus() == declined {
		return save(tx, topic.QuoteDeclined, nil, q)
	}
	return save(tx, topic.QuoteAccepted, nil, q)
}

// EraseCustomer removes a customer's personal data from their quotes, and from
// the logged events that brought those.
func EraseCustomer(tx *change.Tx, customerID int64) error {
	err := tx.Exec(`
		UPDATE events`+tx.IndexedBy("events_by_event_id")+` SET body = NULL, notes = NULL
		WHERE shop_id = ? AND source = ? AND event_id IN (SELECT event_id FROM quotes WHERE customer_id = ?)`,
		tx.Shop.ID, source, customerID)
	if err != nil {
		return err
	}

	theirs, err := store.All(tx.Tx, scanQuote, quotes.Select+" WHERE customer_id = ?", customerID)
	if err != nil {
		return err
	}
	for _, q := range theirs {
		customer.Scrub(stateOf(q))
		if err := write(tx.Tx, q); err != nil {
			return err
		}
	}
	return nil
}

// Forget drops up to limit quotes that came before the cutoff and are not pending. Erasure
// finds a logged event by its quote, so that stays while the event does.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	return tx.ExecCount(`
		DELETE FROM quotes
		WHERE id IN (
			SELECT id FROM quotes q
			WHERE created_at < ? AND status <> 'pending' AND NOT EXISTS (
				SELECT 1 FROM events e`+tx.IndexedBy("events_by_event_id")+`
				WHERE e.shop_id = q.shop_id AND e.event_id = q.event_id AND e.source = ?
			)
			LIMIT ?
		)`,
		cutoff, source, limit)
}
