package order

import (
	"cmp"
	"context"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const maxRefunds = 100

// Refund records a refund, or a new state of one.
func (s *Service) Refund(ctx context.Context, caller *shop.Caller, req *jisrv1.RefundOrderRequest) (*jisrv1.RefundOrderResponse, error) {
	refund := &jisrv1.Refund{
		RefundId: valid.Identifier(req.GetRefundId()), Status: cmp.Or(req.GetStatus(), jisrv1.RefundStatus_REFUND_STATUS_APPROVED),
		Reason: req.GetReason(), Items: req.GetItems(),
	}
	if refund.GetRefundId() == "" {
		return nil, valid.Required("refund_id")
	}
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *record) error {
		old := r.refund(refund.GetRefundId())
		left := r.refundable(refund.GetRefundId())
		refund.AmountFils, refund.UpdatedAt = cmp.Or(req.GetAmountFils(), old.GetAmountFils(), left), old.GetUpdatedAt()
		if refund.Reason = cmp.Or(refund.GetReason(), old.GetReason()); len(refund.GetItems()) == 0 {
			refund.Items = old.GetItems()
		}
		if err := r.checkRefund(refund, left); err != nil || proto.Equal(refund, old) {
			return err
		}
		refund.UpdatedAt = timestamppb.New(tx.Now)
		return r.setRefund(tx, refund)
	})
	return &jisrv1.RefundOrderResponse{Order: order}, err
}

func (r *record) refund(id string) *jisrv1.Refund {
	if at, found := r.refundIndex(id); found {
		return r.GetRefunds()[at]
	}
	return nil
}

func (r *record) refundIndex(id string) (int, bool) {
	return slices.BinarySearchFunc(r.GetRefunds(), id, func(refund *jisrv1.Refund, id string) int { return cmp.Compare(refund.GetRefundId(), id) })
}

// refundable is the total, less the other refunds that are not rejected.
func (r *record) refundable(except string) int64 {
	left := r.GetTotalFils()
	for _, other := range r.GetRefunds() {
		if other.GetRefundId() != except && other.GetStatus() != jisrv1.RefundStatus_REFUND_STATUS_REJECTED {
			left -= other.GetAmountFils()
		}
	}
	return max(0, left)
}

func (r *record) checkRefund(refund *jisrv1.Refund, left int64) error {
	rejected := refund.GetStatus() == jisrv1.RefundStatus_REFUND_STATUS_REJECTED
	if amount := refund.GetAmountFils(); amount == 0 || amount > r.GetTotalFils() || amount > left && !rejected {
		return fault.New(fault.Conflict, "'amount_fils' is more than the %d fils of order %s that are left to refund.", left, r.GetOrderRef())
	}
	refunded := map[string]int64{}
	for i, line := range refund.GetItems() {
		sku := valid.Identifier(line.GetSku())
		refunded[sku] += int64(line.GetQty())
		ordered := int64(0)
		for _, item := range r.GetItems() {
			if item.GetSku() == sku {
				ordered += int64(item.GetQty())
			}
		}
		if refunded[sku] > ordered {
			return fault.Field(itemField(i, "qty"), "is more than the %d of %s in the order.", ordered, fault.Quote(line.GetSku()))
		}
	}
	return nil
}

func (r *record) setRefund(tx *change.Tx, refund *jisrv1.Refund) error {
	switch at, found := r.refundIndex(refund.GetRefundId()); {
	case found:
		r.Refunds[at] = refund
	case len(r.GetRefunds()) >= maxRefunds:
		return fault.New(fault.Invalid, "Order %s has reached the limit of %d refunds.", r.GetOrderRef(), maxRefunds)
	default:
		r.Refunds = slices.Insert(r.GetRefunds(), at, refund)
	}
	return r.save(tx, topic.OrderRefunded)
}
