package cli

import (
	"errors"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

type listDeliveries struct {
	inShop
	paged
	Status named[jisrv1.DeliveryStatus] `placeholder:"STATUS" help:"pending, waiting, inbox, delivered or failed."`
}

func (c *listDeliveries) Run(t *terminal) error {
	return t.show(c.client().Deliveries.ListDeliveries(t.ctx, &jisrv1.ListDeliveriesRequest{
		Shop: c.Shop, Status: c.Status.value, PageToken: c.PageToken,
	}))
}

type redrive struct {
	inShop
	ID    int64     `arg:"" optional:"" help:"A delivery's id. Without it, all that failed."`
	Since time.Time `placeholder:"TIME" help:"Only those queued from this RFC 3339 time on."`
	Until time.Time `placeholder:"TIME" help:"Only those queued before this time."`
}

func (c *redrive) Run(t *terminal) error {
	deliveries := c.client().Deliveries
	if c.ID == 0 {
		return t.show(deliveries.RedriveDeliveries(t.ctx, &jisrv1.RedriveDeliveriesRequest{
			Shop: c.Shop, Since: stamp(c.Since), Until: stamp(c.Until),
		}))
	}
	if !c.Since.IsZero() || !c.Until.IsZero() {
		return errors.New("give an id or a time range, not both")
	}
	res, err := deliveries.RedriveDelivery(t.ctx, &jisrv1.RedriveDeliveryRequest{Shop: c.Shop, Id: c.ID})
	return t.show(res.GetDelivery(), err)
}

func stamp(moment time.Time) *timestamppb.Timestamp {
	if moment.IsZero() {
		return nil
	}
	return timestamppb.New(moment)
}
