package api_test

import (
	"crypto/sha256"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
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

func TestEveryCallOfAnAgentOrACatalogKeyIsCounted(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) {
		c.AgentPerMinute = 6
		c.CatalogPerMinute = 6
	})
	s := h.NewShop("")

	for _, role := range []string{"agent", "catalog"} {
		key := s.NewKey(role)
		key.Get("/api/changes").Fails("permission_denied", "role")
		h.Clock.Advance(20 * time.Second)
		key.Get("/v1/webhook").Is(403, `{}`)
		for _, protocol := range Protocols {
			h.Operator(t, protocol).WithKey(key.Key).Get("/api/products").OK()
		}

		for _, protocol := range Protocols {
			refusal := h.Operator(t, protocol).WithKey(key.Key).Get("/api/categories")
			refusal.Fails("resource_exhausted", "6 requests per minute").WantHeader("Retry-After", "40")
		}
		another := s.NewKey(role)
		another.Get("/api/products").OK()

		h.Clock.Advance(40 * time.Second)
		key.Get("/api/products").OK()
		key.Get("/api/products").Fails("resource_exhausted", "").WantHeader("Retry-After", "20")
	}

	for range 7 {
		s.Storefront.Get("/api/products").OK()
	}
}

func TestOneVisitorCannotUseUpACatalogKey(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.CatalogPerMinute = 20 })
	key := h.NewShop("").NewKey("catalog")
	keyHash := fmt.Sprintf("%x", sha256.Sum256([]byte(key.Key)))
	visit := func(forwardedFor string) *Reply {
		return key.WithHeader("X-Forwarded-For", forwardedFor).Get("/api/products")
	}

	visit("203.0.113.1").OK()
	visit("203.0.113.1:5000").OK()
	visit("2001:db8::1").OK()
	visit("2001:db8::2").OK()
	disguises := []string{"203.0.113.1", "198.51.100.7, 203.0.113.1", "203.0.113.1, 10.0.0.2", "2001:db8::3"}
	for _, same := range slices.Repeat(disguises, 5) {
		refusal := visit(same).Fails("resource_exhausted", "2 requests per minute from one address")
		refusal.WantHeader("Retry-After", "60")
	}

	// What was refused has taken nothing from the others.
	for i := range 16 {
		visit(fmt.Sprint("198.51.100.", i)).OK()
	}
	visit("192.0.2.1").Fails("resource_exhausted", "20 requests per minute")
	Equal(t, "the tables that a call was written to", h.TablesHolding(keyHash), []string{"connections"})

	h.Clock.Advance(time.Minute)
	visit("203.0.113.1").OK()
}

func TestReplicasShareAnAgentsRateAndStopAskingOnceItIsSpent(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.AgentPerMinute = 1 })
	agent := h.NewShop("").NewKey("agent")
	elsewhere := h.Replica().Operator(t, JSON).WithKey(agent.Key)

	agent.Get("/api/products").OK()
	elsewhere.Get("/api/products").Fails("resource_exhausted", "")

	// Were the database asked again, it would now admit the call.
	_, err := h.SQL().Exec("DELETE FROM rate_calls")
	Must(t, err)
	elsewhere.Get("/api/products").Fails("resource_exhausted", "").WantHeader("Retry-After", "60")
}

func TestAPublicKeyCannotTakeTheCapacityForLargeRequests(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.ClientPatience = time.Hour })
	s := h.NewShop("")
	key := s.NewKey("catalog")

	// A compressed message of this size would count as the largest that there is.
	conn, err := net.Dial("tcp", strings.TrimPrefix(h.URL, "http://"))
	Must(t, err)
	defer conn.Close()
	const stalled = "POST /jisr.v1.CatalogService/ListProducts HTTP/1.1\r\nHost: hub\r\nX-API-Key: %s\r\n" +
		"Content-Type: application/proto\r\nGrpc-Encoding: gzip\r\nContent-Length: 9000\r\n\r\n%s"
	_, err = fmt.Fprintf(conn, stalled, key.Key, strings.Repeat(" ", 8000))
	Must(t, err)

	key.Get("/api/products").OK()
	s.Connector.Send(http.MethodPost, EventsPath, chunked("[]"+strings.Repeat(" ", 2*mebibyte))).OK()
}
