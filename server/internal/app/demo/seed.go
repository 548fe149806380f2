package demo

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"strings"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
)

// seedQuoteBody lacks only its timestamp.
const seedQuoteBody = `{"event_id":"7b0f6c1e-52a4-4c0e-9d0b-1f3a8e6d2c90","event_type":"quote_accepted",` +
	`"version":"1.0","timestamp":%q,"payload":{` + "\n\t\t" +
	`"customerName":"Demo seller","customerPhone":"+962700000001",` +
	`"items":[{"name":"Brass coffee pot","botEstimatedPrice":18.5}]}}`

// seed leaves things in the dashboard for an owner to act on.
func (s *story) seed(ctx context.Context) error {
	if err := s.seedQuote(ctx); err != nil {
		return err
	}
	return s.seedRefusedEvent(ctx)
}

func (s *story) seedQuote(ctx context.Context) error {
	secret := rand.Text()
	settings := &jisrv1.SetKeysersChannelRequest{Shop: s.shop, Secret: secret}
	if _, err := s.operator().Channels.SetKeysersChannel(ctx, settings); err != nil {
		return err
	}

	url := s.hubURL + "/keysers/" + s.shop + "/api/webhooks/quote-accepted"
	body := fmt.Sprintf(seedQuoteBody, time.Now().Format(time.RFC3339))
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, url, strings.NewReader(body))
	if err != nil {
		return err
	}
	req.Header.Set("X-Webhook-Signature", "sha256="+sign.Hex(secret, []byte(body)))

	res, err := http.DefaultClient.Do(req)
	if err != nil {
		return err
	}
	defer res.Body.Close()
	s.out.step("quote bot", "offered a coffee pot for review: %s", res.Status)
	return nil
}

func (s *story) seedRefusedEvent(ctx context.Context) error {
	withoutQty := &jisrv1.StockChanged{Sku: "ZTR-250"}
	event := &jisrv1.Event{Data: &jisrv1.Event_StockChanged{StockChanged: withoutQty}}
	_, err := s.connector.client().SendEvents(ctx, event)
	s.out.step("connector", "sent an event with a field missing, which is in the log as refused")
	return err
}
