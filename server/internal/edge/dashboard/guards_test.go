package dashboard_test

import (
	"encoding/json"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func signIn(s *Shop, key string) (*Client, *Reply) {
	reply := s.Anyone().Post("/sign-in", "do=sign-in&key="+url.QueryEscape(key))
	cookie, _, _ := strings.Cut(reply.Header.Get("Set-Cookie"), ";")
	return s.Anyone().WithHeader("Cookie", cookie), reply
}

func TestAnOwnerSeesOneShopForAsLongAsTheKeyLasts(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, other := h.NewShop(""), h.NewShop("")
	owner, reply := signIn(s, s.Owner.Key)
	home := "/shops/" + s.Key
	Equal(t, "the cookie's terms", regexp.MustCompile(`HttpOnly|SameSite=\w+`).FindAllString(reply.Header.Get("Set-Cookie"), -1), []string{"HttpOnly", "SameSite=Lax"})
	Equal(t, "where the root leads", owner.Get("/").Header.Get("Location"), home)
	Equal(t, "the policy", strings.HasPrefix(owner.Get(home).OK().Header.Get("Content-Security-Policy"), "default-src 'none'"), true)
	Equal(t, "the statuses", []int{
		owner.Get("/shops/" + other.Key).Status, owner.Post("/shops/"+other.Key+"/integration", "do=disable").Status,
		owner.WithHeader("Sec-Fetch-Site", "cross-site").Post(home+"/integration", "do=disable").Status,
		owner.WithHeader("Origin", "http://elsewhere.test").Post(home+"/integration", "do=disable").Status,
		owner.Post("/", "do=create&name=Mine").Status, owner.Get("/api/orders").Status,
	}, []int{404, 404, 403, 403, 303, 401})
	s.Operator.Get("/api/admin/shops").Want(`{"shops":[{},{}]}`)
	s.Connector.Get("/api/orders").OK()
	_, reply = signIn(s, s.Connector.Key)
	Equal(t, "a connector's sign-in", reply.Status, 403)

	expired, _ := signIn(s, AdminToken)
	s.Operator.Post(s.Admin+"/connections/"+s.Owner.Get(s.Admin+"/connections").Text("connections.0.id")+"/rotate", `{"rotate_key":true}`).OK()
	Equal(t, "after the key has changed", owner.Get(home).Status, 303)
	expired.Get(home).OK()
	h.Clock.Advance(7 * 24 * time.Hour)
	Equal(t, "after a week", expired.Get(home).Status, 303)
}

func TestSignInIsRateLimited(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	for range 10 {
		_, reply := signIn(s, "wrong")
		Equal(t, "a wrong key", reply.Status, 401)
	}
	_, reply := signIn(s, AdminToken)
	Equal(t, "the eleventh try", reply.Status, 429)
	h.Clock.Advance(time.Minute)
	_, reply = signIn(s, AdminToken)
	Equal(t, "a minute later", reply.Status, 303)
}

func TestFormsChangeWhatTheySay(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Upsert("A", `"price_fils":1000,"stock_qty":5`)
	owner, _ := signIn(s, s.Owner.Key)
	post := func(page, form string, status int) string {
		t.Helper()
		reply := owner.Post("/shops/"+s.Key+page, form)
		Equal(t, form+" "+regexp.MustCompile(`class="detail".*`).FindString(reply.Body), reply.Status, status)
		return reply.Body
	}
	post("/integration", "do=settings&name=New&currency=JOD&match_key=sku&default_format=csv&order_prefix=N&image_base_url=&surfaced=a,+b", 303)
	s.Owner.Get(s.Admin).Want(`{"name":"New","default_format":"csv","surfaced_metadata_keys":["a","b"]}`)
	Equal(t, "a refused form keeps what was typed", strings.Contains(post("/integration", "do=url&outbound_url=ftp://typed", 400), `value="ftp://typed"`), true)
	post("/integration", "do=keeta&app_id=1&shop_id=2&app_secret="+ChannelSecret+"&callback_url=https://hub.test/x&base_url=", 303)
	post("/integration", "do=keysers&legacy_api_key=&secret="+ChannelSecret, 303)
	owner.Get("/shops/" + s.Key + "/integration").OK()
	post("/integration", "do=keeta-off", 303)
	s.Owner.Get(s.Admin + "/channels").Want(`{"keeta":null,"keysers":{}}`)
	key := regexp.MustCompile(`ck_live_\w{48}`).FindString(post("/integration", "do=connect&name=Till&role=subscriber", 200))

	id := s.Owner.WithKey(key).Post("/api/subscriptions", `{"topics":["*"]}`).OK().Text("id")
	s.Owner.Post("/api/subscriptions/"+id+"/suspend", "").OK()
	s.Owner.Get(s.Admin + "/overview").Want(`{"suspended_subscriptions":1,"has_products":true,"connector_seen_at":"2026-06-20T12:00:00Z"}`)
	owner.Get("/shops/" + s.Key + "/deliveries").OK()
	post("/deliveries", "do=resume&id="+id, 303)
	s.Owner.Get("/api/subscriptions/" + id).Want(`{"suspended":false}`)

	post("/orders/"+s.Place("A", 1), "do=cancel&reason=Shut", 303)
	owner.Get("/shops/" + s.Key + "/orders?ref=none").OK()
	for _, typed := range []string{"10001", "n-10001", "١٠٠٠١"} {
		Equal(t, "the order "+typed, owner.Get("/shops/"+s.Key+"/orders?ref="+url.QueryEscape(typed)).Header.Get("Location"), "/shops/"+s.Key+"/orders/N-10001")
	}
	s.FromBot(BotEvent(1, Offer())).OK()
	post("/quotes/1", "do=approve&price=", 400)
	Equal(t, "a mistyped price stays", strings.Contains(post("/quotes/1", "do=approve&price=12x", 400), `value="12x"`), true)
	s.Read("A").Want(`{"stock_qty":5}`)
	Equal(t, "the export", strings.Contains(owner.Get("/shops/"+s.Key+"/catalog/export?format=csv").OK().Body, "\nA,"), true)
	post("/integration", "do=disable", 303)
	s.Connector.Get("/api/orders").Fails("unauthenticated", "")
	s.Owner.WithKey(regexp.MustCompile(`ik_live_\w{48}`).FindString(post("/integration", "do=url&outbound_url=", 200))).Get("/api/orders").OK()
}

func TestASheetInOneLanguageIsMappedAndRememberedOnlyOnceConfirmed(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	owner, _ := signIn(s, s.Owner.Key)
	form := "--b\r\nContent-Disposition: form-data; name=file; filename=a.csv\r\n\r\nأول,ثان\nA,شاي\r\n--b--\r\n"
	columns := owner.WithHeader("Content-Type", "multipart/form-data; boundary=b").Post("/shops/"+s.Key+"/imports?do=upload", form).Header.Get("Location")
	preview := owner.Post(columns, url.Values{"do": {"map"}, "sku": {"أول"}, "title_ar": {"ثان"}}.Encode()).Header.Get("Location")
	s.Finished("1").Want(`{"created_rows":1}`)
	owner.Get(preview).OK()
	Equal(t, "the saved columns", s.Owner.Get(s.Admin).At("column_map.sku"), nil)
	owner.Post(preview, "do=confirm&remember=on")
	s.Owner.Get(s.Admin).Want(`{"column_map":{"sku":"أول"}}`)
	s.Owner.Await("/api/products", `{"products":[{"title_en":"شاي","title_ar":"شاي"}]}`)
}

func TestADryRunIsConfirmedOnceAndCounted(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	confirm := func() string {
		return "/api/integration/bulk/" + s.Import("?dry_run=true", "["+Product("A")+"]").Text("batch_id") + "/confirm"
	}
	first, late := confirm(), confirm()
	h.Clock.Advance(23 * time.Hour)
	id := s.Connector.Post(first, "").OK().Text("batch_id")
	s.Finished(id).Want(`{"dry_run":false,"created_rows":1}`)
	s.Connector.Post(first, "").Want(`{"batch_id":` + id + `}`)
	s.Connector.Post("/api/integration/bulk/"+id+"/confirm", "").Fails("failed_precondition", "dry run")
	s.Send(Event("stock.changed", `{"sku":"A","stock_qty":1}`), Event("stock.changed", `{"sku":"A"}`)).OK()
	h.Clock.Advance(2 * time.Hour)
	s.Connector.Post(late, "").Fails("failed_precondition", "a day old")
	hours := s.Owner.Get(s.Admin + "/overview")
	Equal(t, "the counts two hours back", []string{hours.Text("hours.165.events"), hours.Text("hours.165.refused_events"), hours.Text("hours.167.events")}, []string{"1", "1", "0"})
}

func TestEveryTextHasItsArabic(t *testing.T) {
	var arabic map[string]string
	encoded, err := os.ReadFile("arabic.json")
	Must(t, err)
	Must(t, json.Unmarshal(encoded, &arabic))
	pages, _ := filepath.Glob("pages/*.html")
	Equal(t, "there are pages", len(pages) > 0, true)
	for _, page := range pages {
		source, err := os.ReadFile(page)
		Must(t, err)
		for _, text := range regexp.MustCompile(`\bt "([^"]*)"`).FindAllStringSubmatch(string(source), -1) {
			if arabic[text[1]] == "" {
				t.Errorf("%s: %q has no translation", page, text[1])
			}
		}
	}
}
