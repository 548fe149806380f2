package order

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// Delete removes a finished order. Its row stays, with only its names, by which erasure finds its events.
func (s *Service) Delete(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.DeleteOrderRequest,
) (*jisrv1.DeleteOrderResponse, error) {
	if _, err := s.edit(ctx, caller, req.GetOrderRef(), deleteOrder); err != nil {
		return nil, err
	}
	return &jisrv1.DeleteOrderResponse{}, nil
}

func deleteOrder(tx *change.Tx, r *storedOrder) error {
	if r.GetStatus() < delivered {
		return fault.New(fault.Conflict,
			"Order %s is still %s. Cancel it first, so that the shop's system hears of it.",
			r.GetOrderRef(), enum.Name(r.GetStatus()))
	}
	tx.Record(topic.OrderDeleted, topic.OrderSubject(r.GetOrderRef()), stateOf(r.stored), nil)

	r.Order = &jisrv1.Order{
		OrderRef:        r.GetOrderRef(),
		Status:          r.GetStatus(),
		CustomerId:      r.GetCustomerId(),
		ExternalOrderId: r.ExternalOrderId,
		ChannelOrderId:  r.GetChannelOrderId(),
	}
	if err := r.write(tx.Tx); err != nil {
		return err
	}
	return tx.Exec("UPDATE orders SET deleted = TRUE WHERE id = ?", r.id)
}
