package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
)

// guess is a request with a wrong key, which stands for KEY in its header and body.
type guess struct {
	route       string
	header      string
	contentType string
	body        string
}

func everyWayToGuess(s *Shop) []guess {
	const key = "X-API-Key: KEY"
	return []guess{
		{route: "GET /api/products", header: key},
		{route: "GET /metrics", header: "Authorization: Bearer KEY"},
		{route: "POST /jisr.v1.CatalogService/ListProducts", header: key, contentType: "application/json"},
		{route: "POST /jisr.v1.CatalogService/ListProducts", header: key, contentType: "application/grpc-web"},
		{route: "POST /jisr.v1.ChangeService/WatchChanges", header: key, contentType: "application/connect+proto"},
		{route: "GET /v1/webhook", header: key},
		{route: "GET /v1/callback", header: "X-Access-Token: KEY"},
		{route: "POST " + keeta.SetURLPath, header: key, body: `{}`},
		{route: "POST " + keeta.SetURLPath, body: `{"appId":1,"sig":"KEY"}`},
		{route: "POST /keeta/" + s.Key + "/webhook", body: `{"sig":"KEY"}`},
		{route: "POST " + s.BotPath(), header: key, body: Offer()},
		{route: "POST /sign-in", body: "do=sign-in&key=KEY"},
		{route: "GET /", header: "Cookie: jisr_session=KEY"},
	}
}

// answer is what came of a guess.
type answer struct {
	route  string
	closed bool
	err    error
}

func (g guess) send(client *http.Client, hubURL, key string) answer {
	verb, path, _ := strings.Cut(g.route, " ")
	req, err := http.NewRequest(verb, hubURL+path, strings.NewReader(strings.ReplaceAll(g.body, "KEY", key)))
	if err != nil {
		return answer{err: err}
	}
	req.Header.Set("Content-Type", g.contentType)
	if name, value, ok := strings.Cut(g.header, ": "); ok {
		req.Header.Set(name, strings.ReplaceAll(value, "KEY", key))
	}

	res, err := client.Do(req)
	if err != nil {
		return answer{err: err}
	}
	return answer{route: g.route, closed: res.Close, err: res.Body.Close()}
}

// sendGuesses sends them all at once, each with another key.
func sendGuesses(t *testing.T, h *Hub, ways []guess, count int) <-chan answer {
	client := &http.Client{Transport: &http.Transport{}, Timeout: time.Minute}
	t.Cleanup(client.CloseIdleConnections)
	answers := make(chan answer, count)
	for i := range count {
		go func() { answers <- ways[i%len(ways)].send(client, h.URL, fmt.Sprint("guess", i)) }()
	}
	return answers
}

func TestWrongKeysAreSlowedOnEveryWayInAndRightOnesAreNot(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.EventsPerMinute = 1 })
	s := h.NewKeetaShop()
	s.UseKeysers()
	s.FromKeeta(`{"sig":"x"}`).Want(`{"code":115000100}`)
	s.Anyone().Post(s.BotPath(), Offer()).Is(401, `{}`)

	// One revoked key is no guess, however often it comes. The clock stands still, so a delay would never end.
	s.Owner.Delete(s.Admin + "/connections/" + s.SubscriberID()).OK()
	for range 40 {
		s.Subscriber.Get("/api/products").Fails("unauthenticated", "revoked")
	}
	for i := range 29 {
		s.Anyone().WithKey(fmt.Sprint("typo", i)).Get("/api/products").Fails("unauthenticated", "not known")
	}

	// A hundred wait, and the one for which there is no room loses its connection.
	answers := sendGuesses(t, h, everyWayToGuess(s), 101)
	first := <-answers
	Must(t, first.err)
	Equal(t, "the first answer, to "+first.route+", closed its connection", first.closed, true)

	// From the same address, these are answered meanwhile.
	for _, protocol := range Protocols {
		unseen := s.NewKey("agent")
		h.Operator(t, protocol).WithKey(unseen.Key).Get("/api/products").OK()
	}
	s.Operator.Get("/metrics").OK()
	s.FromBot(BotEvent(1, Offer())).Is(201, `{}`)
	Equal(t, "a sign-in", s.Anyone().Post("/sign-in", "do=sign-in&key="+s.Owner.Key).Status, 303)
	s.Anyone().Get("/api/products").Fails("unauthenticated", "X-API-Key")

	// A key that is revoked in the middle of it all is told so.
	s.Owner.Delete(s.Admin + "/integration").OK()
	s.Connector.Get("/api/products").Fails("unauthenticated", "revoked")
	Equal(t, "the answers before a second has passed", len(answers), 0)

	Eventually(t, func() string {
		h.Clock.Advance(time.Second)
		if len(answers) < 100 {
			return "some guesses have no answer"
		}
		return ""
	})
	for range 100 {
		Must(t, (<-answers).err)
	}
	Equal(t, "the warnings", strings.Count(h.Log(), "many wrong keys"), 1)
	Equal(t, "a key is in the log", strings.Contains(h.Log(), "guess"), false)

	h.Clock.Advance(time.Minute)
	s.Anyone().WithKey("another typo").Get("/api/products").Fails("unauthenticated", "not known")
}

func TestWrongKeysLeaveReadersForOtherWork(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")

	// While this lasts, each read of a key keeps its reader.
	lock, err := h.SQL().Begin()
	Must(t, err)
	t.Cleanup(func() { _ = lock.Rollback() })
	_, err = lock.Exec("LOCK TABLE connections")
	Must(t, err)

	const stuckReads = `
		SELECT count(*) FROM pg_stat_activity
		WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%c.key_hash%'`
	answers := sendGuesses(t, h, everyWayToGuess(s)[:1], 30)
	Eventually(t, func() string {
		if h.Count(stuckReads) == 0 {
			return "no key is being read"
		}
		return ""
	})
	for range 10 {
		s.Operator.Get("/api/admin/shops").OK()
	}
	Equal(t, "more than two readers are taken", h.Count(stuckReads) > 2, false)

	Must(t, lock.Rollback())
	for range 30 {
		Must(t, (<-answers).err)
	}
}
