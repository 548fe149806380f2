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

// furnish leaves things in the dashboard for an owner to act on.
func (s *story) furnish(ctx context.Context) error {
	operator, secret := s.as(s.adminToken), rand.Text()
	if _, err := operator.Channels.SetKeysersChannel(ctx, &jisrv1.SetKeysersChannelRequest{Shop: s.shop, Secret: secret}); err != nil {
		return err
	}
	quote := fmt.Sprintf(`{"event_id":"7b0f6c1e-52a4-4c0e-9d0b-1f3a8e6d2c90","event_type":"quote_accepted","version":"1.0","timestamp":%q,"payload":{
		"customerName":"Demo seller","customerPhone":"+962700000001","items":[{"name":"Brass coffee pot","botEstimatedPrice":18.5}]}}`, time.Now().Format(time.RFC3339))
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url+"/keysers/"+s.shop+"/api/webhooks/quote-accepted", strings.NewReader(quote))
	if err != nil {
		return err
	}
	req.Header.Set("X-Webhook-Signature", "sha256="+sign.Hex(secret, []byte(quote)))
	res, err := http.DefaultClient.Do(req)
	if err != nil {
		return err
	}
	defer res.Body.Close()
	s.tell("quote bot", "offered a coffee pot for review: %s", res.Status)

	_, err = s.connector.client().SendEvents(ctx, &jisrv1.Event{Data: &jisrv1.Event_StockChanged{StockChanged: &jisrv1.StockChanged{Sku: "ZTR-250"}}})
	s.tell("connector", "sent an event with a field missing, which is in the log as refused")
	return err
}
