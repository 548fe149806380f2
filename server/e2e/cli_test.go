package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestTheFirstStartShowsTheTokenOnceAndWhatToDoNext(t *testing.T) {
	t.Parallel()
	env := []string{"JISR_LISTEN=127.0.0.1:0", "JISR_DB=" + NewDatabase(t)}
	first := start(t, env, "serve")
	token := first.find(`JISR_ADMIN_TOKEN=(\S+)\n`)
	first.find(`jisr shop create`)
	first.stop()

	second := start(t, env, "serve")
	url := second.find(`listening on (\S+)\n`)
	made, _ := jisr(t, []string{"JISR_URL=" + url, "JISR_ADMIN_TOKEN=" + token}, "shop", "create", "First")
	made.Want(`{"name":"First"}`)
	second.stop()
	Equal(t, "a token is shown again", strings.Contains(second.output.String(), "op_live_"), false)

	url = start(t, append(env, "JISR_ADMIN_TOKEN="+AdminToken), "serve").find(`listening on (\S+)\n`)
	(&Client{T: t, URL: &url, Key: token, Protocol: JSON}).Get("/api/admin/shops").Fails("unauthenticated", "")
}

func TestShopCommandsProvisionAWorkingShop(t *testing.T) {
	t.Parallel()
	hub, hooks := serve(t, NewDatabase(t)), NewReceiver(t)
	env := []string{"JISR_URL=" + hub.url, "JISR_ADMIN_TOKEN=" + AdminToken}
	shop := func(args ...string) *Reply {
		reply, _ := jisr(t, env, append([]string{"shop"}, args...)...)
		return reply
	}
	as := func(key string) *Client { return &Client{T: t, URL: &hub.url, Key: key, Protocol: JSON} }

	key := shop("create", "دكان", "--currency", "SAR", "--column-map", "title_en=Name").Want(`{"currency":"SAR"}`).Text("public_key")
	shop("update", key, "--default-format", "csv").Want(`{"default_format":"csv","column_map":{"title_en":"Name"}}`)
	shop("show", key).Want(`{"name":"دكان"}`)
	shop("list").Want(`{"shops":[{}]}`)
	connector := as(shop("provision", key).Text("api_key"))
	bot := shop("connect", key, "bot", "--role", "storefront")
	connector.Post("/api/integration/events", Event("product.upserted", Product("A", `"price_sar":5`))).Want(`{"summary":{"applied":1}}`)
	as(bot.Text("api_key")).Post("/api/orders", Order("A", 1)).OK()
	shop("deliveries", key, "--status", "failed").Want(`{"deliveries":[{}]}`)
	shop("provision", key, "--outbound-url", hooks.URL).Want(`{"api_key":"-"}`)
	shop("redrive", key).Want(`{"redriven":1}`)
	hooks.Next().Want(`{"data":{"total_fils":5000}}`)
	shop("rotate", key, bot.Text("id"), "--rotate-key").Want(`{"api_key":"*"}`)
	shop("revoke", key, bot.Text("id")).OK()
	shop("connections", key).Want(`{"connections":[]}`)
	shop("disable", key).Want(`{"enabled":false}`)
	connector.Get("/api/products").Fails("unauthenticated", "")

	for text, args := range map[string][]string{
		"There is no shop": {"shop", "show", "pk_live_none"}, "must be one of sku": {"shop", "create", "x", "--match-key", "name"},
		"JISR_ADMIN_TOKEN": {"shop", "list", "--admin-token="}, "--tls-key": {"serve", "--tls-cert", binary},
	} {
		reply, stderr := jisr(t, env, args...)
		Equal(t, text+" is a failure", reply.Status > 200, true)
		contains(t, stderr, text)
	}
	hub.stop()
	_, stderr := jisr(t, env, "shop", "list")
	contains(t, stderr, "cannot reach the hub")
}

func TestTheDemoRunsTheWholeLoopAndCanStay(t *testing.T) {
	t.Parallel()
	played, _ := jisr(t, nil, "demo")
	contains(t, played.OK().Body, "7 of 8 rows", "duplicate", "order.placed", "signature is right", "delivered", "order.cancelled")

	demo := start(t, nil, "demo", "--stay")
	url := demo.find(`JISR_URL=(\S+)\n`)
	storefront := &Client{T: t, URL: &url, Key: demo.find(`STOREFRONT=(\S+)\n`), Protocol: JSON}
	ref := storefront.Post("/api/orders", Order("COF-500", 1)).OK().Text("order_ref")
	storefront.Await("/api/orders/"+ref, `{"external_order_id":"*"}`)
	demo.stop()
}

func TestImportAndExport(t *testing.T) {
	t.Parallel()
	hub, folder := serve(t, NewDatabase(t)), t.TempDir()
	s := hub.newShop("")
	env := []string{"JISR_URL=" + hub.url, "JISR_KEY=" + s.Owner.Key}
	file, refused, book := filepath.Join(folder, "list.csv"), filepath.Join(folder, "refused.csv"), filepath.Join(folder, "all.xlsx")
	Must(t, os.WriteFile(file, []byte("SKU;Title EN;Title AR;price_jod\nA;Tea;شاي;2,5\nB;Jam;مربى;ask\n"), 0o600))

	dry, _ := jisr(t, env, "import", file, "--dry-run")
	contains(t, dry.Body, "nothing was written", "1 created")
	s.Read("A").Fails("not_found", "")
	imported, _ := jisr(t, env, "import", file, "--errors", refused)
	Equal(t, "the exit code is 3", imported.Status, 500)
	contains(t, imported.Body, "canonical layout, csv, utf-8", "1 created", "1 refused", "line 3: 'price_jod' is not a number")
	report, err := os.ReadFile(refused)
	Must(t, err)
	contains(t, string(report), ",B,", ",ask,")

	exported, _ := jisr(t, env, "export", "-o", book)
	exported.OK()
	again, _ := jisr(t, []string{env[0], "JISR_ADMIN_TOKEN=" + AdminToken}, "import", book, "--shop", s.Key)
	contains(t, again.OK().Body, "xlsx", "1 unchanged")
	exported, _ = jisr(t, env, "export")
	exported.Want(`[{"sku":"A","price_fils":2500}]`)
}
