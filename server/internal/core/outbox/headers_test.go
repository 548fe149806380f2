package outbox_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const (
	token     = "Zq81xk/Jw73mv+Hn52rt"
	withToken = `{"authorization":"Bearer ` + token + `"}`
)

var headerScenarios = []Scenario{
	{
		Name: "a subscription's headers are sent, kept, replaced and removed",
		Run: func(_ *testing.T, s *Shop) {
			hooks := NewReceiver(s.T)
			made := s.Subscriber.Post("/api/subscriptions",
				`{"topics":["*"],"url":"`+hooks.URL+`","headers":`+withToken+`}`)
			made.Want(`{"header_names":["Authorization"]}`).Lacks(token)
			path := "/api/subscriptions/" + made.Text("id")

			s.Subscriber.Patch(path, `{"url":"`+hooks.URL+`?v=2","topics":["product.*"]}`).OK()
			s.Upsert("A")
			hooks.Next().WantHeader("Authorization", "Bearer "+token)
			s.Owner.Get(path).Want(`{"header_names":["Authorization"]}`).Lacks(token)

			s.Subscriber.Patch(path, `{"headers":{"X-Key":"other"}}`).Want(`{"header_names":["X-Key"]}`)
			s.Upsert("B")
			hooks.Next().WantHeader("Authorization", "").WantHeader("X-Key", "other")

			s.Subscriber.Patch(path, `{"headers":null}`).Want(`{"header_names":"-"}`)
			s.Upsert("C")
			hooks.Next().WantHeader("X-Key", "")
		},
	},
	{
		Name: "headers go to no other host, nor outlast the integration",
		Run: func(_ *testing.T, s *Shop) {
			integration := s.Admin + "/integration"
			const named = `{"outbound_header_names":["Authorization"]}`
			const none = `{"outbound_header_names":"-"}`
			pingAt := func(hooks *Receiver) *Reply {
				s.Owner.Post(integration+"/test", "").OK()
				return hooks.Next()
			}

			s.Owner.Post(integration, `{"outbound_headers":`+withToken+`}`).Want(named).Lacks(token)
			s.Owner.Post(integration, `{"rotate_secret":true}`).Want(named)
			pingAt(s.Hooks).WantHeader("Authorization", "Bearer "+token)

			elsewhere := NewReceiver(s.T)
			s.SetOutboundURL(elsewhere.URL).Want(none)
			pingAt(elsewhere).WantHeader("Authorization", "")

			s.Owner.Post(integration, `{"outbound_url":"`+s.Hooks.URL+`","outbound_headers":`+withToken+`}`).Want(named)
			pingAt(s.Hooks).WantHeader("Authorization", "Bearer "+token)

			s.Owner.Delete(integration).OK()
			s.Owner.Post(integration, "").Want(none)
			pingAt(s.Hooks).WantHeader("Authorization", "")
		},
	},
	{
		Name: "bad headers are refused, and not repeated",
		Run: func(_ *testing.T, s *Shop) {
			for headers, text := range map[string]string{
				`{"X-Key: ` + token + `":"a"}`:         "a name that HTTP does not allow",
				`{"":"a"}`:                             "a name that HTTP does not allow",
				`{"X-Key":"` + token + `\r\nHost: a"}`: "on one line",
				`{"X-Key":" "}`:                        "must give X-Key a value",
				`{"X-Key":"مفتاح"}`:                    "ASCII",
				`{"X-Key":"a","x-key":"b"}`:            "X-Key twice",
				`{"host":"a"}`:                         "Host, which the hub or HTTP itself sets",
				`{"te":"a"}`:                           "itself sets",
				`{"Content-Type":"a"}`:                 "itself sets",
				`{"webhook-signature":"a"}`:            "itself sets",
			} {
				subscription := `{"topics":["*"],"url":"` + s.Hooks.URL + `","headers":` + headers + `}`
				s.Subscriber.Post("/api/subscriptions", subscription).Fails("invalid_argument", text).Lacks(token)
				s.Owner.Post(s.Admin+"/integration", `{"rotate_key":true,"outbound_headers":`+headers+`}`).
					Fails("invalid_argument", text).Lacks(token)
			}
			s.Subscriber.Post("/api/subscriptions", `{"topics":["*"],"headers":`+withToken+`}`).
				Fails("invalid_argument", "'headers' needs a URL")
			s.Subscriber.Post("/api/subscriptions",
				`{"dialect":"hubrise","topics":["*"],"url":"`+s.Hooks.URL+`","headers":{"X-Hubrise-Hmac-Sha256":"a"}}`).
				Fails("invalid_argument", "itself sets")

			s.Subscriber.Get("/api/subscriptions").Want(`{"subscriptions":[]}`)
			s.Upsert("A") // No refused call has rotated the key.
		},
	},
}

func TestHeaders(t *testing.T) { RunScenarios(t, headerScenarios) }

func TestAListenerIsNotGivenTheHeaders(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	s.Subscriber.Post("/api/subscriptions", `{"topics":["*"],"url":"`+s.Hooks.URL+`","headers":`+withToken+`}`).OK()

	client := jisr.New(jisr.Config{URL: *s.Subscriber.URL, Key: s.Subscriber.Key})
	stream, err := client.Changes.WatchDeliveries(t.Context(), &jisrv1.WatchDeliveriesRequest{Cursor: "oldest"})
	Must(t, err)
	defer stream.Close()

	Equal(t, "a message came", stream.Receive(), true)
	Equal(t, "its requests", len(stream.Msg().GetRequests()), 1)
	Equal(t, "it holds the token", strings.Contains(stream.Msg().String(), token), false)
}

func TestAHeaderThatAReplyRepeatsIsKeptNowhere(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	s.Owner.Post(s.Admin+"/integration", `{"outbound_headers":`+withToken+`}`).OK()

	for reply, want := range map[string]string{
		"got Bearer " + token + ".":          "got [secret].",
		"got:" + token[:9] + "...":           "got:[secret]...",
		url.QueryEscape(token):               "[secret]%2F[secret]%2B[secret]",
		strings.ReplaceAll(token, "/", `\/`): `[secret]\[secret]`,
		strings.Repeat(".", 1021) + token:    strings.Repeat(".", 1021) + "[secret]",
	} {
		s.Hooks.AnswerWith(http.StatusUnauthorized, reply)
		tested := s.Owner.Post(s.Admin+"/integration/test", "").Lacks(token)
		Equal(t, "the excerpt", tested.Text("attempt.reply_excerpt"), want)
	}

	// A reply that is not HTTP is quoted in the attempt's error, which is logged.
	s.Hooks.Answer(func(w http.ResponseWriter, _ *http.Request, _ *Reply) {
		conn, _, _ := http.NewResponseController(w).Hijack()
		fmt.Fprint(conn, token+"\r\n\r\n")
		conn.Close()
	})
	s.Place("A", 1)
	delivery := s.LatestDelivery()
	s.Owner.Await(delivery, `{"last_error":"~[secret]","attempts":[{"request_headers":"~Authorization: [secret]"}]}`)
	Equal(t, "the tables that hold it", h.TablesHolding(token), []string{"subscriptions"})
	Equal(t, "the log holds it", strings.Contains(h.Log(), token), false)

	// New headers are tried at once.
	s.Hooks.AnswerWith(http.StatusOK, "")
	s.Owner.Post(s.Admin+"/integration", `{"outbound_headers":{"Authorization":"Bearer mended"}}`).OK()
	s.Owner.Await(delivery, `{"status":"delivered"}`)
}
