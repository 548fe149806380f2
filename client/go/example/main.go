// An example connector: it pushes a catalog, and takes in orders.
package main

import (
	"context"
	"errors"
	"io"
	"log"
	"net/http"
	"os"
	"sync"
	"time"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

const maxBodyBytes = 1 << 20

func main() {
	c := &connector{
		hub:  jisr.New(jisr.Config{URL: os.Getenv("JISR_URL"), Key: os.Getenv("JISR_KEY")}),
		seen: map[string]bool{},
	}
	if err := c.pushCatalog(context.Background()); err != nil {
		log.Fatal(err)
	}

	server := &http.Server{
		Addr:        "127.0.0.1:" + os.Getenv("PORT"),
		Handler:     c,
		ReadTimeout: 10 * time.Second,
	}
	log.Print("Pushed the catalog. Listening on ", server.Addr)
	log.Fatal(server.ListenAndServe())
}

type connector struct {
	hub *jisr.Client

	mu sync.Mutex
	// A real connector keeps these ids in its database, beside the orders.
	seen map[string]bool
}

func (c *connector) pushCatalog(ctx context.Context) error {
	price, err := jisr.ToFils("2.750")
	if err != nil {
		return err
	}

	product := &jisrv1.Product{
		Sku:       "TEA-250",
		TitleEn:   "Mint tea",
		TitleAr:   "شاي بالنعناع",
		DescEn:    "Loose leaf, 250 g",
		DescAr:    "أوراق، 250 غرام",
		PriceFils: &price,
		StockQty:  new(int64(40)),
	}
	return c.send(ctx, &jisrv1.Event{Data: &jisrv1.Event_ProductUpserted{ProductUpserted: product}})
}

// send also fails if the hub refuses the event, which is a result and not an error.
func (c *connector) send(ctx context.Context, event *jisrv1.Event) error {
	res, err := c.hub.SendEvents(ctx, event)
	if err != nil {
		return err
	}
	if res.GetSummary().GetError() > 0 {
		return errors.New(res.GetResults()[0].GetError())
	}
	return nil
}

func (c *connector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// A body that is cut short fails its signature.
	body, _ := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	event, err := jisr.VerifyWebhook(os.Getenv("JISR_SECRET"), r.Header, body, time.Now())
	if err != nil {
		http.Error(w, err.Error(), http.StatusUnauthorized)
		return
	}

	hook, ok := event.(*jisrv1.Webhook)
	if !ok || hook.GetOrderPlaced() == nil {
		return
	}
	if err := c.takeOrder(r.Context(), hook.GetEventId(), hook.GetOrderPlaced()); err != nil {
		// The hub will send it again.
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}

func (c *connector) takeOrder(ctx context.Context, eventID string, order *jisrv1.OrderPlaced) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.seen[eventID] {
		return nil
	}
	log.Printf("Order %s, for %d fils", order.GetOrderRef(), order.GetTotalFils())

	preparing := &jisrv1.OrderStatusChanged{
		OrderRef:        order.GetOrderRef(),
		ExternalOrderId: "shop-" + order.GetOrderRef(),
		Status:          jisrv1.OrderStatus_ORDER_STATUS_PREPARING,
	}
	event := &jisrv1.Event{Data: &jisrv1.Event_OrderStatusChanged{OrderStatusChanged: preparing}}
	if err := c.send(ctx, event); err != nil {
		return err
	}
	c.seen[eventID] = true
	return nil
}
