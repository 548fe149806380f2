package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

func (a *API) PlaceOrder(ctx context.Context, req *jisrv1.PlaceOrderRequest) (*jisrv1.PlaceOrderResponse, error) {
	return serve(ctx, a, req, a.Orders.Place)
}

func (a *API) GetOrder(ctx context.Context, req *jisrv1.GetOrderRequest) (*jisrv1.GetOrderResponse, error) {
	return serve(ctx, a, req, a.Orders.Get)
}

func (a *API) ListOrders(ctx context.Context, req *jisrv1.ListOrdersRequest) (*jisrv1.ListOrdersResponse, error) {
	return serve(ctx, a, req, a.Orders.List)
}

func (a *API) CancelOrder(ctx context.Context, req *jisrv1.CancelOrderRequest) (*jisrv1.CancelOrderResponse, error) {
	return serve(ctx, a, req, a.Orders.Cancel)
}

func (a *API) SetOrderStatus(
	ctx context.Context,
	req *jisrv1.SetOrderStatusRequest,
) (*jisrv1.SetOrderStatusResponse, error) {
	return serve(ctx, a, req, a.Orders.SetStatus)
}

func (a *API) MarkOrderPaid(
	ctx context.Context,
	req *jisrv1.MarkOrderPaidRequest,
) (*jisrv1.MarkOrderPaidResponse, error) {
	return serve(ctx, a, req, a.Orders.MarkPaid)
}

func (a *API) RequestInvoice(
	ctx context.Context,
	req *jisrv1.RequestInvoiceRequest,
) (*jisrv1.RequestInvoiceResponse, error) {
	return serve(ctx, a, req, a.Orders.RequestInvoice)
}

func (a *API) RequestShipping(
	ctx context.Context,
	req *jisrv1.RequestShippingRequest,
) (*jisrv1.RequestShippingResponse, error) {
	return serve(ctx, a, req, a.Orders.RequestShipping)
}

func (a *API) RefundOrder(ctx context.Context, req *jisrv1.RefundOrderRequest) (*jisrv1.RefundOrderResponse, error) {
	return serve(ctx, a, req, a.Orders.Refund)
}

func (a *API) UpdateShipment(
	ctx context.Context,
	req *jisrv1.UpdateShipmentRequest,
) (*jisrv1.UpdateShipmentResponse, error) {
	return serve(ctx, a, req, a.Orders.UpdateShipment)
}

func (a *API) DeleteOrder(ctx context.Context, req *jisrv1.DeleteOrderRequest) (*jisrv1.DeleteOrderResponse, error) {
	return serve(ctx, a, req, a.Orders.Delete)
}
