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

// oilSKU is the product of the catalog that the story follows.
const oilSKU = "OIL-750"

// story takes one shop through the whole loop, as its operator, connector and chatbot.
type story struct {
	out        *printer
	connector  *connector
	hubURL     string
	adminToken string

	// These are set by the first step, provision.
	shop     string
	agentKey string
}

func (s *story) operator() *jisr.Client {
	return jisr.New(jisr.Config{URL: s.hubURL, Key: s.adminToken})
}

func (s *story) chatbot() *jisr.Client {
	return jisr.New(jisr.Config{URL: s.hubURL, Key: s.agentKey})
}

func (s *story) play(ctx context.Context) error {
	s.out.step("hub", "listens on %s, with a throwaway database", s.hubURL)
	steps := []func(context.Context) error{
		s.provision,
		s.loadCatalog,
		s.sendEvents,
		s.orderAndDeliver,
		s.orderAndCancel,
	}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (s *story) provision(ctx context.Context) error {
	shops := s.operator().Shops
	created, err := shops.CreateShop(ctx, &jisrv1.CreateShopRequest{
		Name:                 "Demo pantry",
		SurfacedMetadataKeys: []string{"origin"},
	})
	if err != nil {
		return err
	}
	s.shop = created.GetShop().GetPublicKey()

	provisioned, err := shops.ProvisionIntegration(ctx, &jisrv1.ProvisionIntegrationRequest{
		Shop:        s.shop,
		OutboundUrl: &s.connector.webhookURL,
	})
	if err != nil {
		return err
	}
	s.connector.credentials.Store(provisioned.GetIntegration())

	s.agentKey, err = s.connect(ctx, "chatbot", jisrv1.Role_ROLE_AGENT)
	if err != nil {
		return err
	}

	s.out.step("operator", "made the shop %s, with keys for its connector and a chatbot", s.shop)
	return nil
}

// connect returns a new connection's key.
func (s *story) connect(ctx context.Context, name string, role jisrv1.Role) (string, error) {
	req := &jisrv1.CreateConnectionRequest{Shop: s.shop, Name: name, Role: role}
	res, err := s.operator().Shops.CreateConnection(ctx, req)
	if err != nil {
		return "", err
	}
	return res.GetConnection().GetApiKey(), nil
}

func (s *story) loadCatalog(ctx context.Context) error {
	client := s.connector.client()
	upload, err := client.Batches.UploadBatch(ctx, &jisrv1.UploadBatchRequest{
		File:     catalogFile,
		Format:   jisrv1.Format_FORMAT_CSV,
		Filename: "catalog.csv",
	})
	if err != nil {
		return err
	}
	batch, err := client.WaitForBatch(ctx, upload.GetBatch().GetBatchId(), nil)
	if err != nil {
		return err
	}

	s.out.step("connector", "uploaded a CSV: %s, %d of %d rows imported",
		enum.Name(batch.GetStatus()), batch.GetProcessedRows(), batch.GetTotalRows())
	for _, refused := range batch.GetErrors() {
		s.out.step("hub", "refused row %d alone: %s", refused.GetRow(), refused.GetError())
	}
	return nil
}

func (s *story) sendEvents(ctx context.Context) error {
	stock := &jisrv1.Event{EventId: "stock-1", Data: &jisrv1.Event_StockChanged{
		StockChanged: &jisrv1.StockChanged{Sku: oilSKU, StockQty: new(int64(12))},
	}}
	if err := s.connector.send(ctx, "stock.changed, 12 bottles", stock); err != nil {
		return err
	}

	price := &jisrv1.Event{EventId: "price-1", Data: &jisrv1.Event_PriceChanged{
		PriceChanged: &jisrv1.PriceChanged{Sku: oilSKU, DiscountPriceDecimal: map[string]string{"JOD": "6.500"}},
	}}
	if err := s.connector.send(ctx, "price.changed, on sale at 6.500", price); err != nil {
		return err
	}

	return s.connector.send(ctx, "the first event again, as after a timeout", stock)
}

func (s *story) orderAndDeliver(ctx context.Context) error {
	ref, err := s.placeOrder(ctx, 2)
	if err != nil {
		return err
	}
	if err := s.connector.reportStatus(ctx, ref, jisrv1.OrderStatus_ORDER_STATUS_DISPATCHED); err != nil {
		return err
	}
	if err := s.connector.reportStatus(ctx, ref, jisrv1.OrderStatus_ORDER_STATUS_DELIVERED); err != nil {
		return err
	}

	res, err := s.chatbot().Orders.GetOrder(ctx, &jisrv1.GetOrderRequest{OrderRef: ref})
	if err != nil {
		return err
	}
	order := res.GetOrder()
	status := enum.Name(order.GetStatus())
	s.out.step("chatbot", "sees %s %s, known to the shop as %s", ref, status, order.GetExternalOrderId())
	return s.showStock(ctx)
}

func (s *story) orderAndCancel(ctx context.Context) error {
	ref, err := s.placeOrder(ctx, 3)
	if err != nil {
		return err
	}
	if err := s.showStock(ctx); err != nil {
		return err
	}

	if _, err := s.chatbot().Orders.CancelOrder(ctx, &jisrv1.CancelOrderRequest{OrderRef: ref}); err != nil {
		return err
	}
	s.out.step("chatbot", "cancelled %s", ref)
	if err := s.connector.handleNext(ctx); err != nil {
		return err
	}
	return s.showStock(ctx)
}

// placeOrder returns the order's reference, once the connector has taken it in.
func (s *story) placeOrder(ctx context.Context, qty int32) (string, error) {
	res, err := s.chatbot().Orders.PlaceOrder(ctx, &jisrv1.PlaceOrderRequest{
		RequestId: fmt.Sprint("chat-", qty),
		Customer: &jisrv1.OrderCustomer{
			Name:    "Demo shopper",
			Phone:   "+962700000000",
			Area:    "Amman",
			Channel: jisrv1.Channel_CHANNEL_WHATSAPP,
		},
		Items:           []*jisrv1.PlaceOrderItem{{Sku: oilSKU, Qty: qty}},
		DeliveryFeeFils: new(int64(1500)),
	})
	if err != nil {
		return "", err
	}
	ref := res.GetOrder().GetOrderRef()
	total := money.Format(res.GetOrder().GetTotalFils(), 3)
	s.out.step("chatbot", "placed %s: %d bottles, %s JOD with delivery", ref, qty, total)

	if err := s.connector.handleNext(ctx); err != nil {
		return "", err
	}
	return ref, nil
}

func (s *story) showStock(ctx context.Context) error {
	res, err := s.chatbot().Catalog.GetProduct(ctx, &jisrv1.GetProductRequest{Sku: oilSKU})
	if err != nil {
		return err
	}
	product := res.GetProduct()
	s.out.step("chatbot", "sees %d in stock of %s", product.GetStockQty(), product.GetTitleEn())
	return nil
}
