package cli

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

const sampleID = "JISR-SAMPLE"

type triggerCommand struct {
	remote
	Event string `arg:"" enum:"order.placed,order.cancelled,product.upserted,product.deleted,stock.changed,price.changed" help:"One of ${enum}. Orders need a storefront's key, and the others the connector's."`
	SKU   string `name:"sku" help:"What to order. The default is the first product in stock."`
}

func (c *triggerCommand) Run(t *terminal) error {
	hub := c.client()
	if strings.HasPrefix(c.Event, "order.") {
		return t.show(c.order(t.ctx, hub))
	}
	// Changing values make each trigger a change.
	id, varied := sampleID, 1+time.Now().UnixMilli()%1000
	event := map[string]*jisrv1.Event{
		"product.upserted": {Data: &jisrv1.Event_ProductUpserted{ProductUpserted: &jisrv1.Product{
			Sku: id, ExternalId: &id, Barcode: &id, TitleEn: "Sample product", TitleAr: "منتج تجريبي", DescEn: "Made by jisr trigger", DescAr: "للتجربة فقط",
			PriceFils: new(int64(1000)), StockQty: &varied,
		}}},
		"product.deleted": {Data: &jisrv1.Event_ProductDeleted{ProductDeleted: &jisrv1.ProductDeleted{Sku: id, ExternalId: id, Barcode: id}}},
		"stock.changed":   {Data: &jisrv1.Event_StockChanged{StockChanged: &jisrv1.StockChanged{Sku: id, ExternalId: id, Barcode: id, StockQty: &varied}}},
		"price.changed":   {Data: &jisrv1.Event_PriceChanged{PriceChanged: &jisrv1.PriceChanged{Sku: id, ExternalId: id, Barcode: id, PriceFils: new(10 * varied)}}},
	}[c.Event]
	res, err := hub.SendEvents(t.ctx, event)
	if err == nil && res.GetSummary().GetApplied() == 0 {
		result := res.GetResults()[0]
		return fmt.Errorf("%s (trigger product.upserted first)", cmp.Or(result.GetError(), result.GetReason()))
	}
	return t.show(res, err)
}

func (c *triggerCommand) order(ctx context.Context, hub *jisr.Client) (*jisrv1.Order, error) {
	if c.SKU == "" {
		for product, err := range jisr.All(ctx, hub.Catalog.ListProducts, &jisrv1.ListProductsRequest{InStock: new(true)}, (*jisrv1.ListProductsResponse).GetProducts) {
			if err != nil {
				return nil, err
			}
			if product.GetIsActive() && product.PriceFils != nil {
				c.SKU = product.GetSku()
				break
			}
		}
	}
	if c.SKU == "" {
		return nil, errors.New("no product is in stock: load a catalog, or trigger product.upserted with the connector's key")
	}
	placed, err := hub.Orders.PlaceOrder(ctx, &jisrv1.PlaceOrderRequest{
		RequestId: "trigger-" + rand.Text(), Customer: &jisrv1.OrderCustomer{Name: "Sample customer", Phone: "+962700000000"},
		Items: []*jisrv1.PlaceOrderItem{{Sku: c.SKU, Qty: 1}}, PaymentMethod: jisrv1.PaymentMethod_PAYMENT_METHOD_COD, Note: "A sample from jisr trigger",
	})
	if err != nil || c.Event == "order.placed" {
		return placed.GetOrder(), err
	}
	cancelled, err := hub.Orders.CancelOrder(ctx, &jisrv1.CancelOrderRequest{OrderRef: placed.GetOrder().GetOrderRef()})
	return cancelled.GetOrder(), err
}
