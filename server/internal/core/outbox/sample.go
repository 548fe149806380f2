package outbox

import (
	"context"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Test sends the dialect's sample once, now, and keeps no record of it: a test
// that failed must never be redriven. With no URL it goes to the inbox, and
// there is no attempt.
func (o *Outbox) Test(ctx context.Context, to *Subscription) (*jisrv1.Attempt, error) {
	sample := o.Dialects[to.GetDialect()].Sample(to, o.DB.Clock.Now())
	if to.usesInbox() {
		err := o.DB.Write(ctx, to.ShopID, func(tx *store.Tx) error {
			return enqueue(tx, to, newDelivery{subject: "test", message: sample})
		})
		return nil, err
	}
	if err := to.checkSendable(); err != nil {
		return nil, err
	}

	if err := o.acquireTestSlot(ctx, to); err != nil {
		return nil, err
	}
	defer o.limiter.release(to.GetUrl(), 1)

	result := o.send(ctx, to, sample)
	return result.toProto(to.GetUrl()), nil
}

// acquireTestSlot takes one slot of the subscription's URL, or none if it fails. A worker
// holds every free slot while it claims, so this takes its turn among the shop's writes.
func (o *Outbox) acquireTestSlot(ctx context.Context, to *Subscription) error {
	slots := 0
	err := o.DB.Write(ctx, to.ShopID, func(*store.Tx) error {
		slots = o.limiter.acquire(to.GetUrl(), 1)
		if slots == 0 {
			return fault.New(fault.Conflict,
				"The endpoint has %d requests in flight that it has not answered.", MaxInFlight)
		}
		return nil
	})
	if err != nil {
		o.limiter.release(to.GetUrl(), slots)
		return err
	}
	return nil
}

func (o outcome) toProto(url string) *jisrv1.Attempt {
	a := &jisrv1.Attempt{
		StartedAt:      timestamppb.New(o.startedAt),
		Url:            url,
		Error:          o.problem,
		DurationMs:     int32(o.took.Milliseconds()),
		ReplyExcerpt:   o.replyExcerpt,
		RequestHeaders: o.requestHeaders,
	}
	if o.status != 0 {
		a.StatusCode = new(int32(o.status))
	}
	return a
}
