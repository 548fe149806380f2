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

const (
	maxRefunds = 100

	refundApproved = jisrv1.RefundStatus_REFUND_STATUS_APPROVED
	refundRejected = jisrv1.RefundStatus_REFUND_STATUS_REJECTED
)

// Refund records a refund, or a new state of one.
func (s *Service) Refund(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.RefundOrderRequest,
) (*jisrv1.RefundOrderResponse, error) {
	id := valid.Identifier(req.GetRefundId())
	if id == "" {
		return nil, valid.Required("refund_id")
	}

	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *storedOrder) error {
		return r.applyRefund(tx, id, req)
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.RefundOrderResponse{Order: order}, nil
}

// applyRefund keeps the amount, reason and items that the request leaves out. A new refund
// with no amount is for its items at their agreed prices, or with none, for all that is left.
func (r *storedOrder) applyRefund(tx *change.Tx, id string, req *jisrv1.RefundOrderRequest) error {
	old := r.findRefund(id)
	left := r.refundableFils(id)

	refund := &jisrv1.Refund{
		RefundId:   id,
		Status:     cmp.Or(req.GetStatus(), refundApproved),
		AmountFils: cmp.Or(req.GetAmountFils(), old.GetAmountFils(), left),
		Reason:     cmp.Or(req.GetReason(), old.GetReason()),
		Items:      req.GetItems(),
		UpdatedAt:  old.GetUpdatedAt(),
	}
	if len(refund.GetItems()) == 0 {
		refund.Items = old.GetItems()
	}
	if err := r.checkRefundItems(refund); err != nil {
		return err
	}
	if old == nil && req.AmountFils == nil && len(req.GetItems()) > 0 {
		refund.AmountFils = r.priceOf(refund.GetItems())
		if refund.GetAmountFils() == 0 {
			return fault.Field("amount_fils", "is required, since nothing was charged for these items.")
		}
	}

	if err := r.checkRefundAmount(refund, left); err != nil {
		return err
	}

	if proto.Equal(refund, old) {
		return nil
	}
	refund.UpdatedAt = timestamppb.New(tx.Now)
	return r.saveRefund(tx, refund)
}

// priceOf returns what was agreed for some of the order's items, and at most its total, which
// a channel's discount may have lowered. A SKU on several lines is taken from the first on.
func (r *storedOrder) priceOf(items []*jisrv1.RefundItem) int64 {
	wanted := map[string]int64{}
	for _, item := range items {
		wanted[valid.Identifier(item.GetSku())] += int64(item.GetQty())
	}

	var price int64
	for _, line := range r.GetItems() {
		qty := min(wanted[line.GetSku()], int64(line.GetQty()))
		wanted[line.GetSku()] -= qty
		price += qty * line.GetAgreedPriceFils()
	}
	return min(price, r.GetTotalFils())
}

// findRefund returns the order's refund with this id, or nil.
func (r *storedOrder) findRefund(id string) *jisrv1.Refund {
	index, found := r.refundIndex(id)
	if !found {
		return nil
	}
	return r.GetRefunds()[index]
}

// refundIndex returns where a refund is, or would go. Refunds are kept in order of their ids.
func (r *storedOrder) refundIndex(id string) (index int, found bool) {
	return slices.BinarySearchFunc(r.GetRefunds(), id, func(refund *jisrv1.Refund, id string) int {
		return cmp.Compare(refund.GetRefundId(), id)
	})
}

// refundableFils is the total, less the other refunds that are not rejected.
func (r *storedOrder) refundableFils(exceptID string) int64 {
	left := r.GetTotalFils()
	for _, other := range r.GetRefunds() {
		if other.GetRefundId() != exceptID && other.GetStatus() != refundRejected {
			left -= other.GetAmountFils()
		}
	}
	return max(0, left)
}

func (r *storedOrder) checkRefundAmount(refund *jisrv1.Refund, left int64) error {
	amount := refund.GetAmountFils()
	// A rejected refund pays nothing out, so other refunds do not count against it.
	overpays := amount > left && refund.GetStatus() != refundRejected

	if amount == 0 || amount > r.GetTotalFils() || overpays {
		return fault.New(fault.Conflict,
			"'amount_fils' is more than the %d fils of order %s that are left to refund.", left, r.GetOrderRef())
	}
	return nil
}

func (r *storedOrder) checkRefundItems(refund *jisrv1.Refund) error {
	refunded := map[string]int64{}
	for i, item := range refund.GetItems() {
		sku := valid.Identifier(item.GetSku())
		refunded[sku] += int64(item.GetQty())

		if ordered := r.orderedQty(sku); refunded[sku] > ordered {
			return fault.Field(itemField(i, "qty"),
				"is more than the %d of %s in the order.", ordered, fault.Quote(item.GetSku()))
		}
	}
	return nil
}

func (r *storedOrder) orderedQty(sku string) int64 {
	var qty int64
	for _, item := range r.GetItems() {
		if item.GetSku() == sku {
			qty += int64(item.GetQty())
		}
	}
	return qty
}

// saveRefund adds a refund to the order, or replaces the one with its id.
func (r *storedOrder) saveRefund(tx *change.Tx, refund *jisrv1.Refund) error {
	index, found := r.refundIndex(refund.GetRefundId())
	if !found && len(r.GetRefunds()) >= maxRefunds {
		return fault.New(fault.Invalid, "Order %s has reached the limit of %d refunds.", r.GetOrderRef(), maxRefunds)
	}

	if found {
		r.Refunds[index] = refund
	} else {
		r.Refunds = slices.Insert(r.GetRefunds(), index, refund)
	}
	return r.save(tx, topic.OrderRefunded)
}
