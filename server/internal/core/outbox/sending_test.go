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
	rotate := func(body string) string { return s.Owner.Post(s.Admin+"/integration", body).Text("signing_secret") }
	verifies := func(secret string, hook *Reply) bool { return VerifiesAsStandardWebhook(t, secret, hook) }
	// deliver places an order, and returns its webhook, which the secret must have signed both ways.
	deliver := func(secret string) *Reply {
		t.Helper()
		s.Place("A", 1)
		hook := s.Hooks.Next()
		hook.WantHeader("X-Signature", HexHMAC(secret, hook.Body))
		hook.WantHeader("Webhook-Id", hook.Text("event_id"))
		hook.WantHeader("Webhook-Timestamp", fmt.Sprint(h.Clock.Now().Unix()))
		Equal(t, "the present secret verifies", verifies(secret, hook), true)
		s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)
		return hook
	}

	first := s.Secret
	deliver(first)

	second := rotate(`{"rotate_secret":true}`)
	hook := deliver(second)
	Equal(t, "the first verifies after a plain rotation", verifies(first, hook), false)

	third := rotate(`{"rotate_secret":true,"secret_overlap_seconds":3600}`)
	hook = deliver(third)
	Equal(t, "the second verifies in the overlap", verifies(second, hook), true)
	Equal(t, "the first verifies in the overlap", verifies(first, hook), false)

	h.Clock.Advance(time.Hour)
	hook = deliver(third)
	Equal(t, "the second verifies after the overlap", verifies(second, hook), false)
}

func TestTheConnectorCanBePinged(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Owner.Post(s.Admin+"/integration/test", "").Want(`{"attempt":{"status_code":200,"error":"-"}}`)
	hook := s.Hooks.Next().Want(`{"event_type":"ping","data":{}}`)
	hook.WantHeader("X-Signature", HexHMAC(s.Secret, hook.Body))
}

func TestTheAddressIsCheckedWhenSavedAndWhenDialled(t *testing.T) {
	t.Parallel()
	// Every name leads to this address. Only 127.0.0.1 is allowed.
	var address atomic.Value
	address.Store(netip.MustParseAddr("127.0.0.1"))
	h := Start(t, func(c *hub.Config) {
		c.Guard.Lookup = func(context.Context, string) ([]netip.Addr, error) {
			return []netip.Addr{address.Load().(netip.Addr)}, nil
		}
	})
	s := h.NewShopWithProduct()

	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"https://127.0.0.2/","rotate_key":true}`).
		Fails("invalid_argument", "'outbound_url' leads to a loopback")
	s.Upsert("B") // The refused call has not rotated the key.

	s.SetOutboundURL(strings.Replace(s.Hooks.URL, "127.0.0.1", "erp.example", 1))
	address.Store(netip.MustParseAddr("127.0.0.2"))
	s.Place("A", 1)
	s.Owner.Await(s.LatestDelivery(), `{"status":"pending","last_error":"~loopback"}`)
}

func TestAnOldURLsReplyDoesNotCountAgainstTheNew(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	oldHooks := NewReceiver(t)
	newHooks := NewReceiver(t)
	path := s.Subscribe(oldHooks.URL, `["order.placed"]`)
	release := oldHooks.Hold()
	s.Place("A", 1)
	oldHooks.Next()

	s.Subscriber.Patch(path, `{"url":"`+newHooks.URL+`"}`).OK()
	release(http.StatusGone)
	newHooks.Next().Want(`{"topic":"order.placed"}`)
	s.Subscriber.Get(path).Want(`{"suspended":false}`)
}
