package outbox_test

import (
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestSecretsSignBothWaysAndRotate(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	signedBy := func(current string, others ...string) []bool {
		s.Place("A", 1)
		hook := s.Hooks.Next()
		Equal(t, "X-Signature", hook.Header.Get("X-Signature"), HexHMAC(current, hook.Body))
		Equal(t, "webhook-id", hook.Header.Get("Webhook-Id"), hook.Text("event_id"))
		Equal(t, "webhook-timestamp", hook.Header.Get("Webhook-Timestamp"), fmt.Sprint(h.Clock.Now().Unix()))
		verdicts := []bool{VerifiesAsStandardWebhook(t, current, hook)}
		for _, secret := range others {
			verdicts = append(verdicts, VerifiesAsStandardWebhook(t, secret, hook))
		}
		s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)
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

func TestTheConnectorCanBePinged(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Owner.Post(s.Admin+"/integration/test", "").Want(`{"attempt":{"status_code":200,"error":"-"}}`)
	hook := s.Hooks.Next().Want(`{"event_type":"ping","data":{}}`)
	Equal(t, "the signature", hook.Header.Get("X-Signature"), HexHMAC(s.Secret, hook.Body))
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
	s := h.NewShopWithProduct()
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"https://127.0.0.2/","rotate_key":true}`).Fails("invalid_argument", "'outbound_url' leads to a loopback")
	s.Upsert("B")
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+strings.Replace(s.Hooks.URL, "127.0.0.1", "erp.example", 1)+`"}`).OK()
	address.Store("127.0.0.2")
	s.Place("A", 1)
	s.Owner.Await(s.LatestDelivery(), `{"status":"pending","last_error":"~loopback"}`)
}

func TestAnOldURLsReplyDoesNotCountAgainstTheNew(t *testing.T) {
	t.Parallel()
	s, old, hooks := Start(t).NewShopWithProduct(), NewReceiver(t), NewReceiver(t)
	path, release := s.Subscribe(old.URL, `["order.placed"]`), old.Hold()
	s.Place("A", 1)
	old.Next()
	s.Subscriber.Do("PATCH", path, `{"url":"`+hooks.URL+`"}`).OK()
	release(http.StatusGone)
	hooks.Next().Want(`{"topic":"order.placed"}`)
	s.Subscriber.Get(path).Want(`{"suspended":false}`)
}
