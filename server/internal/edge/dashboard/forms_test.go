package dashboard_test

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var (
	problemDetail = regexp.MustCompile(`class="detail".*`)
	connectionKey = regexp.MustCompile(`ck_live_\w{48}`)
	connectorKey  = regexp.MustCompile(`ik_live_\w{48}`)
)

// shopPages are one shop's pages, as its owner sees them.
type shopPages struct {
	t     *testing.T
	owner *Client
	home  string
}

func openPages(t *testing.T, s *Shop) *shopPages {
	return &shopPages{t: t, owner: signIn(s, s.Owner.Key), home: "/shops/" + s.Key}
}

func (p *shopPages) get(page string) *Reply {
	p.t.Helper()
	return p.owner.Get(p.home + page)
}

// post sends a form, checks the reply's status, and returns its body.
func (p *shopPages) post(page, form string, status int) string {
	p.t.Helper()
	reply := p.owner.Post(p.home+page, form)
	Equal(p.t, form+" "+problemDetail.FindString(reply.Body), reply.Status, status)
	return reply.Body
}

func TestFormsChangeWhatTheySay(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Upsert("A", `"price_fils":1000,"stock_qty":5`)
	pages := openPages(t, s)

	// Settings.
	const settings = "name=New&currency=JOD&match_key=sku&default_format=csv&order_prefix=N&image_base_url="
	pages.post("/integration", "do=settings&"+settings+"&surfaced=a,+b", 303)
	s.Owner.Get(s.Admin).Want(`{"name":"New","default_format":"csv","surfaced_metadata_keys":["a","b"]}`)
	refused := pages.post("/integration", "do=url&outbound_url=ftp://typed", 400)
	Equal(t, "a refused form keeps what was typed", strings.Contains(refused, `value="ftp://typed"`), true)

	// Channels.
	const keeta = "app_id=1&shop_id=2&callback_url=https://hub.test/x&base_url="
	pages.post("/integration", "do=keeta&"+keeta+"&app_secret="+ChannelSecret, 303)
	pages.post("/integration", "do=keysers&legacy_api_key=&secret="+ChannelSecret, 303)
	pages.get("/integration").OK()
	pages.post("/integration", "do=keeta-off", 303)
	s.Owner.Get(s.Admin + "/channels").Want(`{"keeta":null,"keysers":{}}`)

	// A new connection, and its subscription.
	connected := pages.post("/integration", "do=connect&name=Till&role=subscriber", 200)
	subscriber := s.Owner.WithKey(connectionKey.FindString(connected))
	id := subscriber.Post("/api/subscriptions", `{"topics":["*"]}`).OK().Text("id")
	s.Owner.Post("/api/subscriptions/"+id+"/suspend", "").OK()
	s.Owner.Get(s.Admin + "/overview").
		Want(`{"suspended_subscriptions":1,"has_products":true,"connector_seen_at":"2026-06-20T12:00:00Z"}`)
	pages.get("/deliveries").OK()
	pages.post("/deliveries", "do=resume&id="+id, 303)
	s.Owner.Get("/api/subscriptions/" + id).Want(`{"suspended":false}`)

	// Orders.
	pages.post("/orders/"+s.Place("A", 1), "do=cancel&reason=Shut", 303)
	s.Read("A").Want(`{"stock_qty":5}`)
	pages.get("/orders?ref=none").OK()
	for _, typed := range []string{"10001", "n-10001", "١٠٠٠١"} {
		found := pages.get("/orders?ref=" + url.QueryEscape(typed))
		Equal(t, "the order "+typed, location(found), pages.home+"/orders/N-10001")
	}

	// Quotes.
	s.FromBot(BotEvent(1, Offer())).OK()
	pages.post("/quotes/1", "do=approve&price=", 400)
	mistyped := pages.post("/quotes/1", "do=approve&price=12x", 400)
	Equal(t, "a mistyped price stays", strings.Contains(mistyped, `value="12x"`), true)

	// The catalog.
	s.Read("A").Want(`{"stock_qty":5}`)
	export := pages.get("/catalog/export?format=csv").OK().Body
	Equal(t, "the export", strings.Contains(export, "\nA,"), true)

	// Saving the URL of a disabled integration enables it, and shows its new key.
	pages.post("/integration", "do=disable", 303)
	s.Connector.Get("/api/orders").Fails("unauthenticated", "")
	enabled := pages.post("/integration", "do=url&outbound_url=", 200)
	s.Owner.WithKey(connectorKey.FindString(enabled)).Get("/api/orders").OK()
}

func TestTheNarrowRolesAreOfferedFirstAndHaveNoSecret(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	owner := signIn(s, s.Owner.Key)
	page := "/shops/" + s.Key + "/integration"

	owner.Get(page).Contains(`<select name="role"><option value="agent">Agent</option><option value="catalog">`)
	owner.Get(page + "?lang=ar").Contains(`<option value="agent">وكيل</option>`)
	secrets := strings.Count(owner.Get(page).Body, `name="rotate_secret"`)

	for _, role := range []string{"agent", "catalog"} {
		made := owner.Post(page, "do=connect&name=New+"+role+"&role="+role).OK().Lacks("whsec_")
		made.Contains("<bdi>New " + role + "</bdi>")
		s.Owner.WithKey(connectionKey.FindString(made.Body)).Get("/api/products").OK()
		Equal(t, "the secrets that can be replaced", strings.Count(made.Body, `name="rotate_secret"`), secrets)
	}
}

func TestTheOwnerSeesWhatIsHeldAndSendsItAgainWithAHeader(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	pages := openPages(t, s)
	s.Hooks.AnswerWith(http.StatusUnauthorized, "")
	s.Upsert("A", Stocked)
	s.Place("A", 3)
	s.Hooks.Next()
	s.Owner.Await(s.LatestDelivery(), `{"attempt_count":1}`)
	pages.get("/catalog").Contains("count: 10</small><small>Sold since: 3")

	sent := pages.owner.Post(pages.home+"/deliveries", "do=redrive-all")
	pages.owner.Get(sent.Header.Get("Location")).Contains("Queued to be sent again: 1")
	s.Hooks.Next()
	s.Owner.Await(s.LatestDelivery(), `{"attempt_count":2}`)

	refused := pages.post("/integration", "do=header&header_name=Host&header_value=hidden-value", 400)
	Equal(t, "whether the value is shown", strings.Contains(refused, "hidden-value"), false)
	pages.post("/integration", "do=header&header_name=X-Gate&header_value=hidden-value", 303)
	s.Hooks.Next().WantHeader("X-Gate", "hidden-value")
	pages.get("/integration").Contains("X-Gate").Lacks("hidden-value")

	pages.post("/integration", "do=no-headers", 303)
	pages.get("/integration").Lacks("X-Gate")
}

func TestTheCountryFollowsTheCurrencyUntilItIsChanged(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	pages := openPages(t, s)
	pages.post("/integration", "do=settings&currency=SAR&country=JO", 303)
	s.Owner.Get(s.Admin).Want(`{"country":"SA"}`)
	pages.post("/integration", "do=settings&currency=SAR&country=ae", 303)
	s.Owner.Get(s.Admin).Want(`{"country":"AE"}`)
}
