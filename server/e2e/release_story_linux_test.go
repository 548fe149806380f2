package e2e

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// story fills a hub with some of everything, and notes it in a fixture.
type story struct {
	*fixture
	t   *testing.T
	hub *server
	db  string
	// workingURL answers 200, and failingURL 503.
	workingURL, failingURL string
}

func (st *story) newShop(settings string) *Shop {
	return NewShop(st.hub.operator(st.t).WithKey(st.OperatorToken), settings)
}

func (st *story) settleAShop() {
	s := st.newShop(`"currency":"SAR","order_prefix":"OLD","surfaced_metadata_keys":["origin"],
		"column_map":{"title_en":"Name"},"image_base_url":"https://cdn.example/"`)
	s.UseKeeta(`"app_id":"3762772727"`)
	s.UseKeysers()
	st.Names["inbox"] = s.Subscribe("", `["*"]`)
	suspended := s.Subscribe(st.workingURL, `["shop.*"]`)
	s.Subscriber.Post("/v1/callback", `{"events":{"order":["create"]}}`).OK()

	st.stockTheCatalog(s)
	st.Names["first cursor"] = s.Owner.Get("/api/changes?cursor=now").Text("next_cursor")
	st.takeOrders(s)
	st.Names["quote"] = s.FromBot(rememberedQuote).OK().Text("purchaseId")

	const hours = `{"timezone":"Asia/Riyadh","weekly":[{"day":"friday","from":"14:30","to":"24:00"}]}`
	s.Owner.Patch("/api/hours", hours).OK()
	s.Owner.Await(s.Admin+"/deliveries?status=pending", `{"deliveries":[]}`)
	s.Subscriber.Post(suspended+"/suspend", "").OK()
	s.Owner.Patch("/api/hours", `{"open":false}`).OK()
	st.Names["suspended subscription"] = suspended
	st.Names["last cursor"] = s.Owner.Get("/api/changes?cursor=now").Text("next_cursor")

	st.Settled = keysOf(s)
	rotated := s.Owner.Post(s.Admin+"/integration", `{"rotate_secret":true,"secret_overlap_seconds":3600}`)
	st.Settled.Secrets["connector, before rotating"] = s.Secret
	st.Settled.Secrets["connector"] = rotated.Text("signing_secret")
	st.Cookie = signIn(st.t, st.hub.url, s.Owner.Key)
	st.readEverything(s)
}

func (st *story) stockTheCatalog(s *Shop) {
	const file = "sku,Name,title_ar,price_fils,stock_qty,category_paths,category_paths_ar,origin\n" +
		"TEA,Green tea,شاي أخضر,5000,9,Drinks > Tea,مشروبات > شاي,Ceylon\n" +
		"OIL,Olive oil,زيت زيتون,7250,,Pantry,المونة,Irbid\n" +
		"NAMELESS,,,1,1,,,\n"
	st.Names["first batch"] = s.Import("", file).Want(`{"created_rows":2,"error_rows":1}`).Text("batch_id")
	st.Names["dry run"] = s.Import("?dry_run=true", "["+Product("PREVIEWED")+"]").Text("batch_id")

	mistake := s.Import("?mode=merge", "sku,price_fils\nOIL,72500\n").Want(`{"undoable":true}`).Text("batch_id")
	s.Finished(s.Owner.Post(BulkPath+"/"+mistake+"/undo", "").Text("batch_id")).Want(`{"changed_rows":1}`)

	s.Upsert("EVERY", EveryField)
	s.Upsert("GONE")
	s.Apply("product.deleted", `{"sku":"GONE"}`)
	now := `"occurred_at":"` + time.Now().Format(time.RFC3339) + `"`
	s.Apply("price.changed", `{"sku":"TEA","price_fils":5500,"discount_price_fils":5000}`, now)
	s.Result(rememberedEvent, Applied)
	s.Result(Event("stock.changed", `{"sku":"TEA"}`), Refused("stock_qty"))
	s.Result(Event("stock.changed", `{"sku":"UNKNOWN","stock_qty":1}`), `{"status":"skipped"}`)
}

func (st *story) takeOrders(s *Shop) {
	// With no URL its delivery fails.
	setOutboundURL(s, "")
	st.Names["held order"] = s.Storefront.Post("/api/orders", rememberedOrder).OK().Text("order_ref")
	setOutboundURL(s, st.workingURL)

	sold := s.Place("TEA", 1, `"customer":{"name":"ليلى","phone":"+966500000001","area":"Olaya","address":"1 Main St"}`)
	s.Result(LinkEvent(sold, "SO-1", "preparing"), Applied)
	s.Owner.Post("/api/orders/"+sold+"/pay", "").OK()
	s.Owner.Patch("/api/orders/"+sold+"/shipment", `{"carrier":"Bike","tracking_code":"T1"}`).OK()
	s.Result(StatusEvent(sold, "delivered"), Applied)
	s.Owner.Post("/api/orders/"+sold+"/refunds", `{"refund_id":"R1","amount_fils":1000}`).OK()

	s.FromKeeta(keetaOrderPush("501")).Want(`{"code":0}`)
	early := KeetaPush(1002, "early", `{"orderViewId":502,"shopId":145541,"opTime":1749008143000}`)
	s.FromKeeta(early).Want(`{"code":0}`)

	erased := s.Place("OIL", 1, `"customer":{"name":"Forgotten","email":"gone@example.com"}`)
	customer := s.Owner.Get("/api/orders/" + erased).Text("customer_id")
	s.Storefront.Post("/api/orders/"+erased+"/cancel", `{"reason":"Changed my mind"}`).OK()
	s.Owner.Post("/api/customers/"+customer+"/erase", "").OK()

	deleted := s.Place("OIL", 1)
	s.Storefront.Post("/api/orders/"+deleted+"/cancel", "").OK()
	s.Owner.Await(s.Admin+"/deliveries?status=waiting", `{"deliveries":[]}`)
	s.Owner.Await(s.Admin+"/deliveries?status=pending", `{"deliveries":[]}`)
	s.Owner.Delete("/api/orders/" + deleted).OK()
}

// readEverything records each list, and each item of the lists whose items say more.
func (st *story) readEverything(s *Shop) {
	for _, path := range []string{
		"/api/products",
		"/api/products?q=" + url.QueryEscape("الشاي"),
		"/api/products?category=Drinks",
		"/api/products?brand=leaf",
		"/api/products?page_token=" + s.Owner.Get("/api/products?page_size=1").Text("next_page_token"),
		"/api/catalog/export?format=json",
		"/api/categories",
		"/api/orders?phone=" + url.QueryEscape("+966500000001"),
		"/api/orders?external_order_id=SO-1",
		"/api/hours",
		"/api/changes?include_own=true",
		"/api/changes?cursor=" + st.Names["first cursor"],
		"/api/subscriptions",
		s.Admin,
		s.Admin + "/integration",
		s.Admin + "/connections",
		s.Admin + "/channels",
		s.Admin + "/events?sku=TEA",
	} {
		st.read(s, "owner", path)
	}
	st.read(s, "storefront", "/api/products")
	st.read(s, "subscriber", st.Names["inbox"]+"/inbox")
	st.read(s, "subscriber", "/v1/callback/events")

	st.readEach(s, "/api/orders", "orders", "order_ref")
	st.readEach(s, "/api/customers", "customers", "id")
	st.readEach(s, "/api/quotes", "quotes", "id")
	st.readEach(s, BulkPath, "batches", "batch_id")
	st.readEach(s, s.Admin+"/events", "events", "id")
	st.readEach(s, s.Admin+"/deliveries", "deliveries", "id")
}

func (st *story) read(s *Shop, role, path string) *Reply {
	reply := s.Operator.WithKey(st.Settled.Keys[role]).Get(path).OK()
	st.Replies = append(st.Replies, recordedReply{Role: role, Path: path, Body: []byte(reply.Body)})
	return reply
}

func (st *story) readEach(s *Shop, path, list, key string) {
	ids := st.read(s, "owner", path).Each(list, key)
	if len(ids) == 0 {
		st.t.Fatalf("%s lists nothing", path)
	}
	for _, id := range ids {
		st.read(s, "owner", path+"/"+id)
	}
}

// interruptAShop kills the hub in the middle of an import, with deliveries waiting.
func (st *story) interruptAShop() {
	s := st.newShop("")
	st.Busy = keysOf(s)

	// One person, who wrote their number in three ways.
	setOutboundURL(s, st.workingURL)
	s.Upsert("SOAP", Stocked)
	for _, phone := range []string{"+962 79 000 0001", "962790000001", "0790000001"} {
		s.Place("SOAP", 1, `"customer":{"name":"Shopper","phone":"`+phone+`"}`)
	}
	s.Owner.Await(s.Admin+"/deliveries?status=pending", `{"deliveries":[]}`)
	setOutboundURL(s, st.failingURL)

	// A batch that has failed stands still while the rest is done around it.
	mend := Break(st.t, st.db, "INSERT ON products", "NEW.sku = 'P450'")
	stalled := s.Import("", ProductsCSV(stalledRows, 9)).Want(`{"retriable":true}`).Text("batch_id")
	mend()
	st.Names["stalled batch"] = stalled

	s.Result(Event("stock.changed", `{"sku":"P999","stock_qty":4}`), `{"reason":"~upload in progress"}`)
	s.Place("P0", 2)
	cancelled := s.Place("SOAP", 1)
	s.Storefront.Post("/api/orders/"+cancelled+"/cancel", "").OK()
	s.Owner.Await(s.Admin+"/deliveries?status=pending", `{"deliveries":[{"last_error":"~503"},{"last_error":"~503"}]}`)
	st.Names["cancelled order"] = cancelled
	st.Names["last order"] = "OLD" + cancelled[len("HKJ"):]

	st.killDuringRetry(s, stalled)
}

func (st *story) killDuringRetry(s *Shop, batchID string) {
	// A later file fails too, and is left for its owner to retry.
	mend := Break(st.t, st.db, "UPDATE ON products", "NEW.sku = 'P1'")
	failed := s.Import("", "sku,title_en,title_ar\nP1,Jam,مربى\n").Want(`{"retriable":true}`).Text("batch_id")
	mend()
	st.Names["failed batch"] = failed

	release := stallImports(st.t, st.db, fmt.Sprint("P", stalledAfter+50))
	s.Owner.Post(s.Admin+"/batches/"+batchID+"/retry", "").OK()
	s.Owner.Await(BulkPath+"/"+batchID, fmt.Sprintf(`{"status":"started","processed_rows":%d}`, stalledAfter))
	st.hub.kill()
	release()
}
