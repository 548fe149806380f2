package quote

import (
	"context"
	"fmt"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// decision is what the shop does with a pending quote.
type decision struct {
	// status is what the quote becomes, and topic is what that is recorded as.
	status jisrv1.QuoteStatus
	topic  string
	// edit makes any other change to the quote, or refuses.
	edit func(*jisrv1.Quote) error
}

// Reprice sets the proposed prices of some items.
func (s *Service) Reprice(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.RepriceQuoteRequest,
) (*jisrv1.RepriceQuoteResponse, error) {
	q, err := s.review(ctx, caller, req.GetId(), decision{
		status: pending,
		topic:  topic.QuoteRepriced,
		edit:   func(q *jisrv1.Quote) error { return setPrices(q, req) },
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.RepriceQuoteResponse{Quote: q}, nil
}

func setPrices(q *jisrv1.Quote, req *jisrv1.RepriceQuoteRequest) error {
	items := q.GetItems()
	for i, given := range req.GetItems() {
		namesItem := given.Index != nil && int(given.GetIndex()) < len(items)
		if !namesItem || given.ProposedPriceFils == nil {
			return fault.Field(fmt.Sprintf("items[%d]", i),
				"needs an 'index' from 0 to %d, and a 'proposed_price_fils'.", len(items)-1)
		}
		items[given.GetIndex()].ProposedPriceFils = given.ProposedPriceFils
	}
	return nil
}

// Approve approves a quote whose items all have a price.
func (s *Service) Approve(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ApproveQuoteRequest,
) (*jisrv1.ApproveQuoteResponse, error) {
	q, err := s.review(ctx, caller, req.GetId(), decision{
		status: approved,
		topic:  topic.QuoteApproved,
		edit:   checkAllPriced,
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.ApproveQuoteResponse{Quote: q}, nil
}

func checkAllPriced(q *jisrv1.Quote) error {
	for _, item := range q.GetItems() {
		if item.ProposedPriceFils == nil {
			name := fault.Quote(item.GetName())
			return fault.New(fault.Conflict, "%s has no price yet. Reprice the quote first.", name)
		}
	}
	return nil
}

// Reject rejects a quote.
func (s *Service) Reject(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.RejectQuoteRequest,
) (*jisrv1.RejectQuoteResponse, error) {
	q, err := s.review(ctx, caller, req.GetId(), decision{
		status: rejected,
		topic:  topic.QuoteRejected,
		edit: func(q *jisrv1.Quote) error {
			q.Reason = req.GetReason()
			return nil
		},
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.RejectQuoteResponse{Quote: q}, nil
}

// review applies a decision to a quote in a write, and returns the quote as it then is.
func (s *Service) review(ctx context.Context, caller *shop.Caller, id int64, d decision) (*jisrv1.Quote, error) {
	var current *jisrv1.Quote
	err := s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
		previous, err := load(tx.Tx, tx.Shop.ID, id)
		if err != nil {
			return err
		}

		current, err = d.applyTo(previous)
		if err != nil {
			return err
		}
		if proto.Equal(previous, current) {
			return nil
		}
		return save(tx, d.topic, previous, current)
	})
	if err != nil {
		return nil, err
	}
	return current, nil
}

// applyTo returns a pending quote's copy with the decision made. Any other quote
// is refused, unless this decision repeats the one that it has had.
func (d decision) applyTo(q *jisrv1.Quote) (*jisrv1.Quote, error) {
	if q.GetStatus() != pending {
		if q.GetStatus() == d.status {
			return q, nil
		}
		return nil, fault.New(fault.Conflict,
			"Quote %d is %s, and can no longer change.", q.GetId(), enum.Name(q.GetStatus()))
	}

	decided := proto.CloneOf(q)
	decided.Status = d.status
	if err := d.edit(decided); err != nil {
		return nil, err
	}
	return decided, nil
}
