package cli

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// sampleID is the sample product's SKU, external id and barcode, so that any match key finds it.
const sampleID = "JISR-SAMPLE"

// triggerVars are the long parts of triggerCommand's tags.
var triggerVars = kong.Vars{
	"trigger_events": "order.placed,order.cancelled,product.upserted,product.deleted,stock.changed,price.changed",
	"trigger_keys":   "Orders need an agent's or a storefront's key, and the others the connector's.",
}

type triggerCommand struct {
	hubFlags
	Event string `arg:"" enum:"${trigger_events}" help:"One of ${enum}. ${trigger_keys}"`
	SKU   string `name:"sku" help:"What to order. The default is the first product in stock."`
}

func (c *triggerCommand) Run(t *terminal) error {
	if strings.HasPrefix(c.Event, "order.") {
		return c.triggerOrder(t)
	}

	res, err := c.client().SendEvents(t.ctx, sampleEvent(c.Event))
	if err != nil {
		return err
	}
	if res.GetSummary().GetApplied() == 0 {
		result := res.GetResults()[0]
		return fmt.Errorf("%s (trigger product.upserted first)", cmp.Or(result.GetError(), result.GetReason()))
	}
	return t.printJSON(res)
}

// sampleEvent returns an event about the sample product.
func sampleEvent(eventType string) *jisrv1.Event {
	// Changing values make each trigger a change.
	varied := 1 + time.Now().UnixMilli()%1000

	event := &jisrv1.Event{}
	switch eventType {
	case "product.upserted":
		event.Data = &jisrv1.Event_ProductUpserted{ProductUpserted: &jisrv1.Product{
			Sku:        sampleID,
			ExternalId: new(sampleID),
			Barcode:    new(sampleID),
			TitleEn:    "Sample product",
			TitleAr:    "منتج تجريبي",
			DescEn:     "Made by jisr trigger",
			DescAr:     "للتجربة فقط",
			PriceFils:  new(int64(1000)),
			StockQty:   &varied,
		}}
	case "product.deleted":
		event.Data = &jisrv1.Event_ProductDeleted{ProductDeleted: &jisrv1.ProductDeleted{
			Sku:        sampleID,
			ExternalId: sampleID,
			Barcode:    sampleID,
		}}
	case "stock.changed":
		event.Data = &jisrv1.Event_StockChanged{StockChanged: &jisrv1.StockChanged{
			Sku:        sampleID,
			ExternalId: sampleID,
			Barcode:    sampleID,
			StockQty:   &varied,
		}}
	case "price.changed":
		event.Data = &jisrv1.Event_PriceChanged{PriceChanged: &jisrv1.PriceChanged{
			Sku:        sampleID,
			ExternalId: sampleID,
			Barcode:    sampleID,
			PriceFils:  new(10 * varied),
		}}
	}
	return event
}

// triggerOrder places an order, and then cancels it if that is the event.
func (c *triggerCommand) triggerOrder(t *terminal) error {
	client := c.client()
	sku, err := c.skuToOrder(t.ctx, client)
	if err != nil {
		return err
	}

	placed, err := client.Orders.PlaceOrder(t.ctx, &jisrv1.PlaceOrderRequest{
		RequestId:     "trigger-" + rand.Text(),
		Customer:      &jisrv1.OrderCustomer{Name: "Sample customer", Phone: "+962700000000"},
		Items:         []*jisrv1.PlaceOrderItem{{Sku: sku, Qty: 1}},
		PaymentMethod: jisrv1.PaymentMethod_PAYMENT_METHOD_COD,
		Note:          "A sample from jisr trigger",
	})
	if err != nil {
		return err
	}
	order := placed.GetOrder()
	if c.Event == "order.placed" {
		return t.printJSON(order)
	}

	cancelled, err := client.Orders.CancelOrder(t.ctx, &jisrv1.CancelOrderRequest{OrderRef: order.GetOrderRef()})
	if err != nil {
		return err
	}
	return t.printJSON(cancelled.GetOrder())
}

// skuToOrder returns --sku, or else the first product that can be ordered.
func (c *triggerCommand) skuToOrder(ctx context.Context, client *jisr.Client) (string, error) {
	if c.SKU != "" {
		return c.SKU, nil
	}

	req := &jisrv1.ListProductsRequest{InStock: new(true)}
	inStock := jisr.All(ctx, client.Catalog.ListProducts, req, (*jisrv1.ListProductsResponse).GetProducts)
	for product, err := range inStock {
		if err != nil {
			return "", err
		}
		if product.GetIsActive() && product.PriceFils != nil {
			return product.GetSku(), nil
		}
	}
	return "", errors.New(
		"no product is in stock: load a catalog, or trigger product.upserted with the connector's key")
}
