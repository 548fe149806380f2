package api_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestRatesAreCountedPerKeyAcrossProtocols(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.EventsPerMinute, c.BulkPerHour = len(Protocols), 1 })
	s, other := h.NewShop(""), h.NewShop("")
	over := func(protocol Protocol) *Client { return h.Operator(t, protocol).WithKey(s.Connector.Key) }
	for _, protocol := range Protocols {
		// A batch is one request.
		over(protocol).Post("/api/integration/events", "["+strings.Repeat(Event("product.upserted", Product("A"))+",", 9)+Event("product.upserted", Product("A"))+"]").OK()
		h.Clock.Advance(10 * time.Second)
	}
	for _, protocol := range Protocols {
		reply := over(protocol).Post("/api/integration/events", "[]").Fails("resource_exhausted", "4 requests per minute")
		Equal(t, string(protocol)+" Retry-After", reply.Header.Get("Retry-After"), "20")
	}
	other.Send().OK()
	h.Clock.Advance(20 * time.Second)
	s.Send().OK()
	s.Send().Fails("resource_exhausted", "")

	s.Import("", "["+Product("B")+"]").Want(`{"status":"done"}`)
	s.Connector.Post("/api/integration/bulk", "[]").Fails("resource_exhausted", "per hour")
	h.Clock.Advance(time.Hour)
	s.Connector.Post("/api/integration/bulk", "["+Product("B")+"]").Is(http.StatusAccepted, `{"status":"pending"}`)
}

func TestChannelsHaveARateLimitThatStrangersCannotUseUp(t *testing.T) {
	t.Parallel()
	s := Start(t, func(c *hub.Config) { c.EventsPerMinute = 1 }).NewKeetaShop()
	s.UseKeysers()
	s.FromKeeta(`{"sig":"x"}`).Want(`{"code":115000100}`)
	s.FromKeeta(`{"sig":"x"}`).Is(429, `{}`)
	s.FromKeeta("").Is(429, `{}`)
	s.FromKeeta(KeetaPush(1301, "1", "")).Want(KeetaAccepted)
	s.FromKeeta(KeetaPush(1301, "2", "")).Is(429, `{"code":115000000}`)
	s.FromBot(BotEvent(1, Offer())).Is(201, `{}`)
	Equal(t, "Retry-After", s.FromBot(BotEvent(2, Offer())).Is(500, `{"error":"~per minute"}`).Header.Get("Retry-After"), "60")
}
