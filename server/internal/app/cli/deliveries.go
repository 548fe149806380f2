package cli

import (
	"errors"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

type listDeliveries struct {
	shopArg
	pageFlag
	Status named[jisrv1.DeliveryStatus] `placeholder:"STATUS" help:"pending, waiting, inbox, delivered or failed."`
}

func (c *listDeliveries) Run(t *terminal) error {
	res, err := c.client().Deliveries.ListDeliveries(t.ctx, &jisrv1.ListDeliveriesRequest{
		Shop:      c.Shop,
		Status:    c.Status.value,
		PageToken: c.PageToken,
	})
	if err != nil {
		return err
	}
	return t.printJSON(res)
}

type redriveDeliveries struct {
	shopArg
	ID    int64     `arg:"" optional:"" help:"A delivery's id. Without it, all that failed or await a retry."`
	Since time.Time `placeholder:"TIME" help:"Only those queued from this RFC 3339 time on."`
	Until time.Time `placeholder:"TIME" help:"Only those queued before this time."`
}

func (c *redriveDeliveries) Run(t *terminal) error {
	if c.ID == 0 {
		return c.redriveAll(t)
	}
	if !c.Since.IsZero() || !c.Until.IsZero() {
		return errors.New("give an id or a time range, not both")
	}

	res, err := c.client().Deliveries.RedriveDelivery(t.ctx, &jisrv1.RedriveDeliveryRequest{Shop: c.Shop, Id: c.ID})
	if err != nil {
		return err
	}
	return t.printJSON(res.GetDelivery())
}

func (c *redriveDeliveries) redriveAll(t *terminal) error {
	res, err := c.client().Deliveries.RedriveDeliveries(t.ctx, &jisrv1.RedriveDeliveriesRequest{
		Shop:  c.Shop,
		Since: timestampOrNil(c.Since),
		Until: timestampOrNil(c.Until),
	})
	if err != nil {
		return err
	}
	return t.printJSON(res)
}

func timestampOrNil(moment time.Time) *timestamppb.Timestamp {
	if moment.IsZero() {
		return nil
	}
	return timestamppb.New(moment)
}
