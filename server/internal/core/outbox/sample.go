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
	recipient, err := o.readSecrets(to, o.DB.Clock.Now())
	if err != nil {
		return nil, err
	}

	slots := o.limiter.acquire(to.GetUrl(), 1)
	if slots == 0 {
		return nil, fault.New(fault.Conflict,
			"The endpoint has %d requests in flight that it has not answered.", MaxInFlight)
	}
	result := o.send(ctx, recipient, sample)
	o.limiter.release(to.GetUrl(), slots)

	if result.acknowledged() {
		err := o.DB.Write(ctx, to.ShopID, func(tx *store.Tx) error { return o.wake(tx, to, result.startedAt) })
		if err != nil {
			// The test itself has succeeded.
			o.logFailure(ctx, "wake deliveries", err)
		}
	}
	return result.toProto(to.GetUrl()), nil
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
