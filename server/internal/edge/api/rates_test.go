package api_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestRatesAreCountedPerKeyAcrossProtocols(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) {
		c.EventsPerMinute = len(Protocols)
		c.BulkPerHour = 1
	})
	s := h.NewShop("")
	other := h.NewShop("")
	connectorOver := func(protocol Protocol) *Client { return h.Operator(t, protocol).WithKey(s.Connector.Key) }

	// A list of events is one request.
	tenEvents := List(slices.Repeat([]string{UpsertEvent("A")}, 10)...)
	for _, protocol := range Protocols {
		connectorOver(protocol).Post(EventsPath, tenEvents).OK()
		h.Clock.Advance(10 * time.Second)
	}
	for _, protocol := range Protocols {
		refusal := connectorOver(protocol).Post(EventsPath, "[]")
		refusal.Fails("resource_exhausted", "4 requests per minute")
		refusal.WantHeader("Retry-After", "20")
	}
	other.Send().OK()

	// By then the first request, and no other, is a minute old.
	h.Clock.Advance(20 * time.Second)
	s.Send().OK()
	s.Send().Fails("resource_exhausted", "")

	file := List(Product("B"))
	s.Import("", file).Want(`{"status":"done"}`)
	s.Connector.Post(BulkPath, "[]").Fails("resource_exhausted", "per hour")
	h.Clock.Advance(time.Hour)
	s.Connector.Post(BulkPath, file).Is(http.StatusAccepted, `{"status":"pending"}`)
}

func TestChannelsHaveARateLimitThatStrangersCannotUseUp(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.EventsPerMinute = 1 })
	s := h.NewKeetaShop()
	s.UseKeysers()

	// What is not signed has a limit of its own.
	s.FromKeeta(`{"sig":"x"}`).Want(`{"code":115000100}`)
	s.FromKeeta(`{"sig":"x"}`).Is(429, `{}`)
	s.FromKeeta("").Is(429, `{}`)

	s.FromKeeta(KeetaPush(1301, "1", "")).Want(KeetaAccepted)
	s.FromKeeta(KeetaPush(1301, "2", "")).Is(429, `{"code":115000000}`)

	s.FromBot(BotEvent(1, Offer())).Is(201, `{}`)
	s.FromBot(BotEvent(2, Offer())).Is(500, `{"error":"~per minute"}`).WantHeader("Retry-After", "60")
}
