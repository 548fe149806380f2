package demo

import (
	"context"
	_ "embed"
	"fmt"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/money"
)

//go:embed catalog.csv
var catalogFile []byte

func (s *story) as(key string) *jisr.Client { return jisr.New(jisr.Config{URL: s.url, Key: key}) }

func (s *story) play(ctx context.Context) error {
	s.tell("hub", "listens on %s, with a throwaway database", s.url)
	for _, step := range []func(context.Context) error{s.provision, s.loadCatalog, s.streamChanges, s.sell, s.cancel} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (s *story) provision(ctx context.Context) error {
	shops := s.as(s.adminToken).Shops
	made, err := shops.CreateShop(ctx, &jisrv1.CreateShopRequest{Name: "Demo pantry", SurfacedMetadataKeys: []string{"origin"}})
	if err != nil {
		return err
	}
	s.shop = made.GetShop().GetPublicKey()
	integration, err := shops.ProvisionIntegration(ctx, &jisrv1.ProvisionIntegrationRequest{Shop: s.shop, OutboundUrl: &s.connector.url})
	if err != nil {
		return err
	}
	s.connector.credentials.Store(integration.GetIntegration())
	bot, err := shops.CreateConnection(ctx, &jisrv1.CreateConnectionRequest{Shop: s.shop, Name: "chatbot", Role: jisrv1.Role_ROLE_STOREFRONT})
	if err != nil {
		return err
	}
	s.storefrontKey = bot.GetConnection().GetApiKey()
	s.tell("operator", "made the shop %s, with keys for its connector and a chatbot", s.shop)
	return nil
}

func (s *story) loadCatalog(ctx context.Context) error {
	client := s.connector.client()
	upload, err := client.Batches.UploadBatch(ctx, &jisrv1.UploadBatchRequest{File: catalogFile, Format: jisrv1.Format_FORMAT_CSV, Filename: "catalog.csv"})
	if err != nil {
		return err
	}
	batch, err := client.WaitForBatch(ctx, upload.GetBatch().GetBatchId(), nil)
	if err != nil {
		return err
	}
	s.tell("connector", "uploaded a CSV: %s, %d of %d rows imported", enum.Name(batch.GetStatus()), batch.GetProcessedRows(), batch.GetTotalRows())
	for _, refused := range batch.GetErrors() {
		s.tell("hub", "refused row %d alone: %s", refused.GetRow(), refused.GetError())
	}
	return nil
}

func (s *story) streamChanges(ctx context.Context) error {
	stock := &jisrv1.Event{EventId: "stock-1", Data: &jisrv1.Event_StockChanged{
		StockChanged: &jisrv1.StockChanged{Sku: "OIL-750", StockQty: new(int64(12))},
	}}
	price := &jisrv1.Event{EventId: "price-1", Data: &jisrv1.Event_PriceChanged{
		PriceChanged: &jisrv1.PriceChanged{Sku: "OIL-750", DiscountPriceDecimal: map[string]string{"JOD": "6.500"}},
	}}
	if err := s.connector.send(ctx, "stock.changed, 12 bottles", stock); err != nil {
		return err
	}
	if err := s.connector.send(ctx, "price.changed, on sale at 6.500", price); err != nil {
		return err
	}
	return s.connector.send(ctx, "the first event again, as after a timeout", stock)
}

func (s *story) sell(ctx context.Context) error {
	order, err := s.order(ctx, 2)
	if err != nil {
		return err
	}
	for _, status := range []jisrv1.OrderStatus{jisrv1.OrderStatus_ORDER_STATUS_DISPATCHED, jisrv1.OrderStatus_ORDER_STATUS_DELIVERED} {
		if err := s.connector.report(ctx, order.GetOrderRef(), status); err != nil {
			return err
		}
	}
	read, err := s.as(s.storefrontKey).Orders.GetOrder(ctx, &jisrv1.GetOrderRequest{OrderRef: order.GetOrderRef()})
	if err != nil {
		return err
	}
	s.tell("storefront", "sees %s %s, known to the shop as %s", order.GetOrderRef(), enum.Name(read.GetOrder().GetStatus()), read.GetOrder().GetExternalOrderId())
	return s.lookAtStock(ctx)
}

func (s *story) cancel(ctx context.Context) error {
	order, err := s.order(ctx, 3)
	if err == nil {
		err = s.lookAtStock(ctx)
	}
	if err != nil {
		return err
	}
	if _, err := s.as(s.storefrontKey).Orders.CancelOrder(ctx, &jisrv1.CancelOrderRequest{OrderRef: order.GetOrderRef()}); err != nil {
		return err
	}
	s.tell("storefront", "cancelled %s", order.GetOrderRef())
	if err := s.connector.handleNext(ctx); err != nil {
		return err
	}
	return s.lookAtStock(ctx)
}

// order places an order, and waits for the connector to take it in.
func (s *story) order(ctx context.Context, qty int32) (*jisrv1.Order, error) {
	placed, err := s.as(s.storefrontKey).Orders.PlaceOrder(ctx, &jisrv1.PlaceOrderRequest{
		RequestId:       fmt.Sprint("chat-", qty),
		Customer:        &jisrv1.OrderCustomer{Name: "Demo shopper", Phone: "+962700000000", Area: "Amman", Channel: jisrv1.Channel_CHANNEL_WHATSAPP},
		Items:           []*jisrv1.PlaceOrderItem{{Sku: "OIL-750", Qty: qty}},
		DeliveryFeeFils: new(int64(1500)),
	})
	if err != nil {
		return nil, err
	}
	order := placed.GetOrder()
	s.tell("storefront", "placed %s: %d bottles, %s JOD with delivery", order.GetOrderRef(), qty, money.Format(order.GetTotalFils(), 3))
	return order, s.connector.handleNext(ctx)
}

func (s *story) lookAtStock(ctx context.Context) error {
	read, err := s.as(s.storefrontKey).Catalog.GetProduct(ctx, &jisrv1.GetProductRequest{Sku: "OIL-750"})
	if err == nil {
		s.tell("storefront", "sees %d in stock of %s", read.GetProduct().GetStockQty(), read.GetProduct().GetTitleEn())
	}
	return err
}
