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
	token := first.awaitOutput(`JISR_ADMIN_TOKEN=(\S+)\n`)
	first.awaitOutput(`jisr shop create`)
	first.stop()

	second := start(t, env, "serve")
	jisr(t, operatorEnv(second.awaitURL(), token), "shop", "create", "First").Want(`{"name":"First"}`)
	second.stop()
	Equal(t, "a token is shown again", strings.Contains(second.output.String(), "op_live_"), false)

	// A token that is given replaces the one that was made.
	third := start(t, append(env, "JISR_ADMIN_TOKEN="+AdminToken), "serve")
	jsonClient(t, third.awaitURL(), token).Get("/api/admin/shops").Fails("unauthenticated", "")
}

func TestShopCommandsProvisionAWorkingShop(t *testing.T) {
	t.Parallel()
	hub := serve(t, NewDatabase(t))
	hooks := NewReceiver(t)
	env := operatorEnv(hub.url, AdminToken)
	shop := func(args ...string) result {
		return jisr(t, env, append([]string{"shop"}, args...)...)
	}

	created := shop("create", "دكان", "--currency", "SAR", "--column-map", "title_en=Name")
	key := created.Want(`{"currency":"SAR"}`).Text("public_key")
	shop("update", key, "--default-format", "csv").Want(`{"default_format":"csv","column_map":{"title_en":"Name"}}`)
	shop("show", key).Want(`{"name":"دكان"}`)
	shop("list").Want(`{"shops":[{}]}`)

	connector := jsonClient(t, hub.url, shop("provision", key).Text("api_key"))
	bot := shop("connect", key, "bot", "--role", "storefront")
	storefront := jsonClient(t, hub.url, bot.Text("api_key"))
	upsert := Event("product.upserted", Product("A", `"price_sar":5`))
	connector.Post("/api/integration/events", upsert).Want(`{"summary":{"applied":1}}`)
	storefront.Post("/api/orders", Order("A", 1)).OK()

	// The order's delivery fails until the connector has a URL.
	shop("deliveries", key, "--status", "failed").Want(`{"deliveries":[{}]}`)
	shop("provision", key, "--outbound-url", hooks.URL).Want(`{"api_key":"-"}`)
	shop("redrive", key).Want(`{"redriven":1}`)
	hooks.Next().Want(`{"data":{"total_fils":5000}}`)

	shop("rotate", key, bot.Text("id"), "--rotate-key").Want(`{"api_key":"*"}`)
	shop("revoke", key, bot.Text("id")).OK()
	shop("connections", key).Want(`{"connections":[]}`)
	shop("disable", key).Want(`{"enabled":false}`)
	connector.Get("/api/products").Fails("unauthenticated", "")

	mistakes := []struct {
		args    []string
		message string
	}{
		{args: []string{"shop", "show", "pk_live_none"}, message: "There is no shop"},
		{args: []string{"shop", "create", "x", "--match-key", "name"}, message: "must be one of sku"},
		{args: []string{"shop", "list", "--admin-token="}, message: "JISR_ADMIN_TOKEN"},
		{args: []string{"serve", "--tls-cert", binaryPath}, message: "--tls-key"},
	}
	for _, mistake := range mistakes {
		refused := jisr(t, env, mistake.args...)
		Equal(t, mistake.message+" is a failure", refused.exitCode > 0, true)
		contains(t, refused.stderr, mistake.message)
	}

	hub.stop()
	contains(t, shop("list").stderr, "cannot reach the hub")
}

func TestTheDemoRunsTheWholeLoopAndCanStay(t *testing.T) {
	t.Parallel()
	played := jisr(t, nil, "demo").OK()
	contains(t, played.Body,
		"7 of 8 rows",
		"duplicate",
		"order.placed",
		"signature is right",
		"delivered",
		"order.cancelled",
	)

	demo := start(t, nil, "demo", "--stay")
	url := demo.awaitOutput(`JISR_URL=(\S+)\n`)
	key := demo.awaitOutput(`STOREFRONT=(\S+)\n`)
	storefront := jsonClient(t, url, key)
	ref := storefront.Post("/api/orders", Order("COF-500", 1)).OK().Text("order_ref")
	storefront.Await("/api/orders/"+ref, `{"external_order_id":"*"}`)
	demo.stop()
}

func TestImportAndExport(t *testing.T) {
	t.Parallel()
	hub := serve(t, NewDatabase(t))
	s := hub.newShop("")
	env := keyEnv(hub.url, s.Owner.Key)

	folder := t.TempDir()
	file := filepath.Join(folder, "list.csv")
	errorsFile := filepath.Join(folder, "refused.csv")
	workbook := filepath.Join(folder, "all.xlsx")
	const rows = "SKU;Title EN;Title AR;price_jod\n" +
		"A;Tea;شاي;2,5\n" +
		"B;Jam;مربى;ask\n"
	Must(t, os.WriteFile(file, []byte(rows), 0o600))

	dryRun := jisr(t, env, "import", file, "--dry-run")
	contains(t, dryRun.Body, "nothing was written", "1 created")
	s.Read("A").Fails("not_found", "")

	imported := jisr(t, env, "import", file, "--errors", errorsFile)
	Equal(t, "the exit code", imported.exitCode, 3)
	contains(t, imported.Body,
		"canonical layout, csv, utf-8",
		"1 created",
		"1 refused",
		"line 3: 'price_jod' is not a number",
	)
	refusedRows, err := os.ReadFile(errorsFile)
	Must(t, err)
	contains(t, string(refusedRows), ",B,", ",ask,")

	jisr(t, env, "export", "-o", workbook).OK()
	reimported := jisr(t, operatorEnv(hub.url, AdminToken), "import", workbook, "--shop", s.Key).OK()
	contains(t, reimported.Body, "xlsx", "1 unchanged")
	jisr(t, env, "export").Want(`[{"sku":"A","price_fils":2500}]`)
}

func TestASheetIsAskedAboutPreviewedImportedAndUndone(t *testing.T) {
	t.Parallel()
	hub := serve(t, NewDatabase(t))
	s := hub.newShop("")
	env := keyEnv(hub.url, s.Owner.Key)
	s.Upsert("A", `"price_fils":1000,"brand":{"en":"Own"}`)

	file := filepath.Join(t.TempDir(), "list.csv")
	const rows = "Code,Name,Brand,Price 1,Price 2,Zone\n" +
		"A,Tea,,2.500,2.500,x\n" +
		"B,Jam,Hill,3.500,3.250,y\n"
	Must(t, os.WriteFile(file, []byte(rows), 0o600))

	refused := jisr(t, env, "import", file)
	Equal(t, "the exit code", refused.exitCode, 1)
	_, suggested, found := strings.Cut(refused.stderr, "--layout sheet --column-map ")
	Equal(t, "flags are suggested in "+refused.stderr, found, true)
	suggested = strings.Trim(suggested, "'\n")

	dryRun := jisr(t, env, "import", file, "--dry-run", "--layout", "sheet", "--column-map", suggested).OK()
	contains(t, dryRun.Body, "sheet layout", `"Code"`, "not used", "1 changed  price_fils", "price_fils: 1000 → 2500")

	jisr(t, env, "shop", "update", s.Key,
		"--sheet-columns", "price_jod=Price 2;title=Name", "--sheet-columns", "sku=Code").
		Want(`{"sheet_columns":{"price_jod":"Price 2","title":"Name","sku":"Code"}}`)
	imported := jisr(t, env, "import", file)
	imported.OK()
	contains(t, imported.stderr, "jisr undo 2")
	s.Read("B").Want(`{"price_fils":3250}`)

	contains(t, jisr(t, env, "undo", "2").OK().Body, "1 put back", "1 removed")
	s.Read("A").Want(`{"price_fils":1000,"brand":{"en":"Own"}}`)
	Equal(t, "the exit code of undoing a dry run", jisr(t, env, "undo", "1").exitCode, 1)

	jisr(t, env, "shop", "update", s.Key, "--clear-sheet-columns").OK().Lacks("sheet_columns")
	contains(t, jisr(t, env, "import", file, "--column-map", "{sku").stderr, "must be a JSON object")
}
