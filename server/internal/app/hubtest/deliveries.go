package hubtest

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

// Subscribe makes a native subscription, and returns its path. topics is a JSON list. With no URL it is an inbox.
func (s *Shop) Subscribe(url, topics string) string {
	s.T.Helper()
	made := s.Subscriber.Post("/api/subscriptions", `{"url":"`+url+`","topics":`+topics+`}`).OK()
	return "/api/subscriptions/" + made.Text("id")
}

// SetOutboundURL changes where the connector's deliveries go. With "" they have nowhere to go.
func (s *Shop) SetOutboundURL(url string) *Reply {
	s.T.Helper()
	return s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+url+`"}`).OK()
}

// LatestDelivery returns the path of the shop's newest delivery.
func (s *Shop) LatestDelivery() string {
	s.T.Helper()
	id := s.Owner.Get(s.Admin + "/deliveries").Text("deliveries.0.id")
	return s.Admin + "/deliveries/" + id
}

// RetryWaits moves the clock through the whole schedule of a delivery that keeps failing,
// and returns the waits between its attempts.
func (h *Hub) RetryWaits(s *Shop, deliveryPath string) []time.Duration {
	s.T.Helper()
	var waits []time.Duration
	for attempts := 1; ; attempts++ {
		delivery := s.Owner.Await(deliveryPath, fmt.Sprintf(`{"attempt_count":%d}`, attempts))
		if delivery.At("next_attempt_at") == nil {
			return waits
		}
		next, err := time.Parse(time.RFC3339, delivery.Text("next_attempt_at"))
		Must(s.T, err)

		wait := h.Clock.Until(next)
		waits = append(waits, wait)
		h.Clock.Advance(wait)
	}
}

// HexHMAC signs a body without the hub's own code.
func HexHMAC(secret, body string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(body))
	return hex.EncodeToString(mac.Sum(nil))
}

// VerifiesAsStandardWebhook asks the official library. It passes over the time, which on the fake clock is too old.
func VerifiesAsStandardWebhook(t testing.TB, secret string, hook *Reply) bool {
	t.Helper()
	verifier, err := standardwebhooks.NewWebhook(secret)
	Must(t, err)
	return verifier.VerifyIgnoringTimestamp([]byte(hook.Body), hook.Header) == nil
}
