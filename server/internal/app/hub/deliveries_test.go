package hub_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func hmacHex(secret, body string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(body))
	return hex.EncodeToString(mac.Sum(nil))
}

// verifies asks the official library, which would find the fake clock's time too old.
func verifies(t *testing.T, secret string, hook *Reply) bool {
	verifier, err := standardwebhooks.NewWebhook(secret)
	Must(t, err)
	return verifier.VerifyIgnoringTimestamp([]byte(hook.Body), hook.Header) == nil
}

func stockedShop(h *Hub) *Shop {
	s := h.NewShop("")
	s.Upsert("A", `"price_fils":1000`)
	return s
}

// latest returns the path of the shop's newest delivery.
func latest(s *Shop) string {
	return s.Admin + "/deliveries/" + s.Owner.Get(s.Admin+"/deliveries").Text("deliveries.0.id")
}

// waits fails a delivery through its whole schedule, and returns the waits.
func waits(h *Hub, s *Shop, delivery string) (all []time.Duration) {
	for attempts := 1; ; attempts++ {
		reply := s.Owner.Await(delivery, fmt.Sprintf(`{"attempt_count":%d}`, attempts))
		if reply.At("next_attempt_at") == nil {
			return all
		}
		next, err := time.Parse(time.RFC3339, reply.Text("next_attempt_at"))
		Must(s.T, err)
		all = append(all, h.Clock.Until(next))
		h.Clock.Advance(h.Clock.Until(next))
	}
}

func TestSecretsSignBothWaysAndRotate(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := stockedShop(h)
	signedBy := func(current string, others ...string) []bool {
		s.Place("A", 1)
		hook := s.Hooks.Next()
		Equal(t, "X-Signature", hook.Header.Get("X-Signature"), hmacHex(current, hook.Body))
		Equal(t, "webhook-id", hook.Header.Get("Webhook-Id"), hook.Text("event_id"))
		Equal(t, "webhook-timestamp", hook.Header.Get("Webhook-Timestamp"), fmt.Sprint(h.Clock.Now().Unix()))
		verdicts := []bool{verifies(t, current, hook)}
		for _, secret := range others {
			verdicts = append(verdicts, verifies(t, secret, hook))
		}
		s.Owner.Await(latest(s), `{"status":"delivered"}`)
		return verdicts
	}
	Equal(t, "the first secret", signedBy(s.Secret), []bool{true})
	second := s.Owner.Post(s.Admin+"/integration", `{"rotate_secret":true}`).Text("signing_secret")
	Equal(t, "after a plain rotation", signedBy(second, s.Secret), []bool{true, false})
	third := s.Owner.Post(s.Admin+"/integration", `{"rotate_secret":true,"secret_overlap_seconds":3600}`).Text("signing_secret")
	Equal(t, "in an overlap", signedBy(third, second, s.Secret), []bool{true, true, false})
	h.Clock.Advance(time.Hour)
	Equal(t, "after the overlap", signedBy(third, second), []bool{true, false})
}

func TestADeliveryIsRetriedForThreeDaysAndThenRedriven(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := stockedShop(h)
	s.Hooks.AnswerWith(http.StatusInternalServerError, "ERP is down\x00\xff"+strings.Repeat(".", 5000))
	s.Place("A", 1)
	delivery := latest(s)
	schedule := waits(h, s, delivery)
	if total := h.Clock.Since(Epoch); schedule[0] < 4*time.Second || schedule[0] > 6*time.Second || total < 57*time.Hour || total > 87*time.Hour {
		t.Fatalf("the waits are %v, %v in all", schedule, total)
	}
	Equal(t, "the waits have jitter", schedule[6] != time.Hour || schedule[7] != 2*time.Hour, true)
	failed := s.Owner.Get(delivery).Want(`{"status":"failed","last_error":"the receiver answered 500"}`)
	Equal(t, "the log", []any{len(failed.Each("attempts", "status_code")), failed.Text("attempts.0.status_code"), len(failed.Text("attempts.0.reply_excerpt"))},
		[]any{len(schedule) + 1, 500, 1024})
	s.Owner.Get(s.Admin + "/deliveries?status=failed").Want(`{"deliveries":[{"event_type":"order.placed"}]}`)

	s.Hooks.AnswerWith(http.StatusAccepted, `{"external_order_id":"never read"}`)
	s.Owner.Post(delivery+"/redrive", "").Want(`{"status":"pending"}`)
	s.Owner.Await(delivery, `{"status":"delivered","last_error":"-","next_attempt_at":null}`)
	Equal(t, "the requests", s.Hooks.Unread(), len(schedule)+2)
	for s.Hooks.Unread() > 0 {
		hook := s.Hooks.Next()
		Equal(t, "the id and body", hook.Header.Get("X-Event-Id")+hook.Body, failed.Text("event_id")+failed.Text("body"))
	}
	s.Owner.Get("/api/orders").Want(`{"orders":[{"external_order_id":null}]}`)
}

func TestRetryAfterIsHeeded(t *testing.T) {
	t.Parallel()
	h := Start(t)
	for header, want := range map[string]time.Duration{
		"120": 2 * time.Minute, Epoch.Add(time.Hour).Format(http.TimeFormat): time.Hour, "99999999999999": 24 * time.Hour,
	} {
		s := stockedShop(h)
		s.Hooks.Answer(func(w http.ResponseWriter, _ *http.Request, _ *Reply) {
			w.Header().Set("Retry-After", header)
			w.WriteHeader(http.StatusTooManyRequests)
		})
		s.Place("A", 1)
		s.Owner.Await(latest(s), `{"attempt_count":1}`).Want(`{"next_attempt_at":"` + Epoch.Add(want).Format(time.RFC3339) + `"}`)
	}
}

func TestARedirectOrADroppedConnectionIsAFailure(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, elsewhere := stockedShop(h), NewReceiver(t)
	s.Hooks.Answer(func(w http.ResponseWriter, r *http.Request, _ *Reply) {
		http.Redirect(w, r, elsewhere.URL, http.StatusTemporaryRedirect)
	})
	s.Place("A", 1)
	s.Owner.Await(latest(s), `{"status":"pending","last_error":"~redirects are not followed"}`)
	s.Hooks.Answer(func(http.ResponseWriter, *http.Request, *Reply) { panic(http.ErrAbortHandler) })
	h.Clock.Advance(6 * time.Second)
	s.Owner.Await(latest(s), `{"status":"pending","attempts":[{"status_code":307},{"status_code":null,"error":"*"}]}`)
	Equal(t, "requests that followed the redirect", elsewhere.Unread(), 0)

	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+elsewhere.URL+`"}`).OK()
	elsewhere.Next().Want(`{"event_type":"order.placed"}`)
}

func TestACancellationWaitsForItsOrderAndHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := stockedShop(h)
	s.Hooks.AnswerWith(http.StatusBadRequest, "")
	stuck := s.Place("A", 1)
	placed := latest(s)
	s.Storefront.Post("/api/orders/"+stuck+"/cancel", "").OK()
	cancelled := latest(s)
	waits(h, s, placed)
	for s.Hooks.Unread() > 0 {
		s.Hooks.Next().Want(`{"event_type":"order.placed"}`)
	}

	s.Hooks.AnswerWith(http.StatusOK, "")
	other := s.Place("A", 1)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + other + `"}}`)
	s.Owner.Get(s.Admin + "/deliveries?order_ref=" + stuck).Want(`{"deliveries":[{"status":"waiting","attempt_count":0},{"status":"failed"}]}`)
	s.Owner.Post(cancelled+"/redrive", "").OK()
	s.Hooks.Next().Want(`{"event_type":"order.placed","data":{"order_ref":"` + stuck + `"}}`)
	s.Hooks.Next().Want(`{"event_type":"order.cancelled","data":{"external_order_id":null}}`)

	s.Owner.Await(cancelled, `{"status":"delivered"}`)
	s.Owner.Post(placed+"/redrive", "").OK()
	s.Hooks.Next().Want(`{"event_type":"order.placed"}`)
	s.Hooks.Next().Want(`{"event_type":"order.cancelled"}`)
}

func TestASlowEndpointHoldsUpNoOtherAndIsNotFlooded(t *testing.T) {
	t.Parallel()
	h := Start(t)
	slow, quick := stockedShop(h), stockedShop(h)
	slow.Hooks.Hang()
	for range 40 {
		slow.Place("A", 1)
	}
	for range 16 {
		slow.Hooks.Next()
	}
	quick.Place("A", 1)
	quick.Owner.Await(latest(quick), `{"status":"delivered"}`)
	Equal(t, "requests past the cap", slow.Hooks.Unread(), 0)
	Equal(t, "attempts that ended", h.Count("SELECT count(*) FROM attempts"), 1)
}

func TestOrdersWithNowhereToGoStayToBeRedrivenByTime(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := stockedShop(h)
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":""}`).Want(`{"outbound_url":null}`)
	early := s.Place("A", 1)
	s.Owner.Post(latest(s)+"/redrive", "").Fails("failed_precondition", "outbound_url")
	h.Clock.Advance(time.Hour)
	s.Owner.Delete(s.Admin + "/integration").OK()
	late := s.Place("A", 1)
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+s.Hooks.URL+`"}`).OK()
	s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[{"status":"failed","last_error":"~not enabled"},{"status":"failed","last_error":"~no outbound_url"}]}`)

	s.Owner.Post(s.Admin+"/deliveries/redrive", `{"since":"2026-06-20T12:30:00Z"}`).Want(`{"redriven":1}`)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + late + `"}}`)
	s.Owner.Post(s.Admin+"/deliveries/redrive", `{"until":"2026-06-20T12:00:00Z"}`).Want(`{"redriven":0}`)
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").Want(`{"redriven":1}`)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + early + `"}}`)
}

func TestTheAddressIsCheckedWhenSavedAndWhenDialled(t *testing.T) {
	t.Parallel()
	var address atomic.Value
	address.Store("127.0.0.1")
	h := Start(t, func(c *hub.Config) {
		c.Guard.Lookup = func(context.Context, string) ([]netip.Addr, error) {
			return []netip.Addr{netip.MustParseAddr(address.Load().(string))}, nil
		}
	})
	s := stockedShop(h)
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"https://127.0.0.2/","rotate_key":true}`).Fails("invalid_argument", "'outbound_url' leads to a loopback")
	s.Upsert("B")
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+strings.Replace(s.Hooks.URL, "127.0.0.1", "erp.example", 1)+`"}`).OK()
	address.Store("127.0.0.2")
	s.Place("A", 1)
	s.Owner.Await(latest(s), `{"status":"pending","last_error":"~loopback"}`)
}
