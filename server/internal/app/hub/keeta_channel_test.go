package hub_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const accepted = `{"code":0,"message":"success"}`

// keetaOrder is two of A and one thing that the shop has never heard of, with fees and a discount.
func keetaOrder(id int64, currency string) string {
	return fmt.Sprintf(`{"baseOrder":{"orderViewId":%d,"ctime":1749008000000,"payType":"ApplePay"},"merchantOrder":{"shopId":145541},
		"recipientInfo":{"name":"Guest","phone":"0500000000","interCode":"966","addressName":"Olaya"},
		"feeDtl":{"customerFee":{"i18n":{"currency":%q},"productPrice":2900,"shippingFee":700,"platformFee":100,"tip":50,"discounts":400,"payTotal":3350}},
		"products":[{"skuId":11,"skuOpenItemCode":"A","name":"Tea","count":2,"price":1000,"priceWithGroup":{"unitPrice":1200}},
			{"skuId":12,"skuOpenItemCode":"","name":"Dates","count":1,"price":500}]}`, id, currency)
}

func about(id int64, second int, more string) string {
	return Object(fmt.Sprintf(`"orderViewId":%d,"shopId":145541,"opTime":%d`, id, 1749008143000+1000*second), more)
}

func keetaShop(h *Hub) *Shop {
	s := h.NewShop(`"currency":"SAR"`)
	s.UseKeeta().Want(`{"app_id":"3762772727","app_secret":"-"}`)
	s.Upsert("A", `"external_id":"ERP-1","price_fils":1,"stock_qty":5`)
	return s
}

func TestAKeetaOrderIsAnOrdinaryOrder(t *testing.T) {
	t.Parallel()
	s := keetaShop(Start(t))
	const id = 9007199254740993
	for _, heartbeat := range []string{"", "{}"} {
		s.FromKeeta(heartbeat).Want(accepted)
	}
	for _, messageID := range []string{"first", "first", "second"} {
		s.FromKeeta(KeetaPush(1001, messageID, `{"orderInfo":`+keetaOrder(id, "SAR")+`}`)).Want(accepted)
	}
	ref := s.Hooks.Next().Want(`{"event_type":"order.placed","data":{"customer":{"name":"Guest","phone":"+966500000000","area":"Olaya","channel":"keeta"},
		"items":[{"sku":"A","external_id":"ERP-1","qty":2,"agreed_price_fils":12000},{"sku":"keeta-12","title_en":"Dates","agreed_price_fils":5000}],
		"subtotal_fils":29000,"delivery_fee_fils":7000,"other_fees_fils":1500,"discount_fils":4000,"total_fils":33500,"payment_method":"online",
		"channel_order_id":"9007199254740993"}}`).Text("data.order_ref")
	s.Read("A").Want(`{"stock_qty":3}`)
	s.Result(link(ref, "SO-1", "placed"), applied)
	for _, name := range []string{ref, "SO-1", fmt.Sprint(id)} {
		s.Owner.Get(s.Admin + "/events?order=" + name).Want(`{"events":[{"source":"canonical"},{"status":"skipped"},{"status":"duplicate"},
			{"source":"keeta","event_type":"1001","status":"applied","warnings":["~not in the catalog"]}]}`)
	}

	// It is already sold, so it is never refused, and stock stops at 0.
	s.Apply("stock.changed", `{"sku":"A","stock_qty":1}`)
	s.FromKeeta(KeetaPush(1001, "cash", strings.Replace(keetaOrder(2, "SAR"), "ApplePay", "Cash", 1))).Want(accepted)
	s.Hooks.Next().Want(`{"data":{"payment_method":"cod"}}`)
	s.Read("A").Want(`{"stock_qty":0}`)
	s.FromKeeta(KeetaPush(1004, "cancel", about(2, 0, `"status":50,"cancelReason":"Late"`))).Want(accepted)
	s.Hooks.Next().Want(`{"event_type":"order.cancelled"}`)
	s.Read("A").Want(`{"stock_qty":1}`)
	s.Storefront.Post("/api/orders", Order("A", 1, `"payment_method":"online"`)).Fails("invalid_argument", "'payment_method'")
}

func TestShuffledAndRepeatedKeetaMessagesEndTheSame(t *testing.T) {
	t.Parallel()
	s := keetaShop(Start(t))
	for seed := range int64(40) {
		id, cancels := 1000+seed, seed%2 == 1
		messages := []struct {
			event int
			text  string
		}{
			{1001, keetaOrder(id, "SAR")}, {1002, about(id, 1, `"status":30`)}, {1003, about(id, 6, `"status":40`)},
			{1006, about(id, 2, `"logisticsStatus":20,"courierName":"First"`)}, {1006, about(id, 3, `"logisticsStatus":99`)},
			{1006, about(id, 4, `"logisticsStatus":30,"courierName":"Second"`)}, {1006, about(id, 4, `"logisticsStatus":50`)},
			{1007, about(id, 7, `"afterSaleOrderId":71,"status":1001,"money":1200,"currency":"SAR","refundProducts":[{"skuId":11,"count":1}]`)},
			{1007, about(id, 8, `"afterSaleOrderId":71,"status":2001,"money":1200,"currency":"SAR","refundProducts":[{"skuId":11,"count":1}]`)},
			{1005, about(id, 9, `"afterSaleOrderId":70,"status":1001,"money":2150,"applyReason":"Cold"`)}, {1004, about(id, 10, `"status":50`)},
		}
		want := `"status":"cancelled"`
		if !cancels {
			messages, want = messages[:len(messages)-1], `"status":"delivered"`
		}
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		var pushes []string
		for i, m := range messages {
			for range 1 + random.IntN(3) {
				pushes = append(pushes, KeetaPush(m.event, fmt.Sprint(id, "-", i, "-", random.IntN(2)), m.text))
			}
		}
		random.Shuffle(len(pushes), func(i, j int) { pushes[i], pushes[j] = pushes[j], pushes[i] })

		s.Apply("stock.changed", `{"sku":"A","stock_qty":10}`)
		for _, push := range pushes {
			s.FromKeeta(push).Want(accepted)
		}
		s.Owner.Get("/api/orders?page_size=1").Want(`{"orders":[` + Object(want, fmt.Sprintf(`"order_ref":"HKJ-%d"`, 10001+seed),
			`"shipment":{"status":"delivered","courier_name":"Second","carrier":"Keeta"}`,
			`"refunds":[{"refund_id":"70","status":"requested","amount_fils":21500},{"status":"approved","amount_fils":12000,"items":[{"sku":"A","qty":1}]}]`) + `]}`)
		s.Read("A").Want(fmt.Sprintf(`{"stock_qty":%d}`, 8+2*(seed%2)))
	}
	s.Owner.Get(s.Admin + "/events?status=waiting").Want(`{"events":[]}`)
}

func TestKeetaUpdatesTheShopAndItsOtherEventsAreLogged(t *testing.T) {
	t.Parallel()
	s := keetaShop(Start(t))
	for i, each := range []struct {
		event int
		text  string
	}{
		{1101, `{"businessHourOfTheWeek":{"mon":[{"startTime":32400,"endTime":86400}],"tue":[{"startTime":0,"endTime":0}]},"specialBusinessHour":[{"day":1}]}`},
		{1102, `{"opTime":1749008150000,"fromStatus":3,"toStatus":4}`}, {1102, `{"opTime":1749008149000,"fromStatus":4,"toStatus":3}`},
		{1201, `{"taskId":5,"errorList":[{"openItemCode":"A","name":"Tea"}]}`}, {1301, `anything`}, {1002, about(1, 0, "")},
	} {
		s.FromKeeta(KeetaPush(each.event, fmt.Sprint(i), each.text)).Want(accepted)
	}
	s.Owner.Get("/api/hours").Want(`{"open":false,"weekly":[{"day":"monday","from":"09:00","to":"24:00"}]}`)
	s.Owner.Get(s.Admin + "/events?source=keeta").Want(`{"events":[{"status":"waiting"},{"status":"skipped"},{"status":"applied","warnings":["~\"A\""]},
		{"detail":"~stale"},{"status":"applied"},{"warnings":["~special hours"]}]}`)
}

func TestABadKeetaPushGetsKeetasErrorAndChangesNothing(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := keetaShop(h)
	good := keetaOrder(1, "SAR")
	s.FromKeeta(strings.Replace(KeetaPush(1001, "m", good), "Guest", "Thief", 1)).Want(`{"code":115000100}`)
	s.FromKeeta(`{"eventId":1001}`).Want(`{"code":115000100}`)
	s.FromKeeta(`{"sig":`).Want(`{"code":115000200}`)
	s.FromKeeta(strings.Repeat(" ", 1<<20+1)).Is(413, `{"message":"~1 MiB"}`)
	h.NewShop("").FromKeeta(KeetaPush(1001, "m", good)).Is(404, `{"code":115000200}`)
	s.Owner.Get(s.Admin + "/events?source=keeta").Want(`{"events":[]}`)

	for push, text := range map[string]string{
		KeetaPush(1001, "m", good, `"appId":1`): "'appId'", KeetaPush(1001, "m", good, `"shopId":1`): "'shopId'",
		KeetaPush(1001, "m", keetaOrder(1, "USD")): "currency is SAR", KeetaPush(1001, "m", "{"): "'message'", KeetaPush(1001, "", good): "'messageId'",
		KeetaPush(1001, "m", strings.Replace(good, `"count":2`, `"count":"two"`, 1)): "count", KeetaPush(1002, "m", `{}`): "'orderViewId'",
		KeetaPush(1001, "m", strings.Replace(good, "3350", "-1", 1)): "'payTotal'", KeetaPush(1005, "m", about(1, 0, `"afterSaleOrderId":1,"currency":"USD"`)): "currency",
		KeetaPush(1001, "m", strings.Replace(good, `"count":1,"price":500`, `"count":1000,"price":99999999999999`, 1)): "limit",
	} {
		s.FromKeeta(push).Want(`{"code":115000200,"message":"~` + text + `"}`)
	}
	mend := h.Break("INSERT ON deliveries", "TRUE")
	s.FromKeeta(KeetaPush(1001, "m", good)).Is(500, `{"code":115000000}`)
	mend()
	s.Owner.Get("/api/orders").Want(`{"orders":[]}`)
	s.Read("A").Want(`{"stock_qty":5}`)
	s.Subscriber.Get("/api/changes?topics=order.*,customer.*").Want(`{"changes":[]}`)
	s.FromKeeta(KeetaPush(1001, "m", good)).Want(accepted)
}

func TestChannelsHaveARateLimitThatStrangersCannotUseUp(t *testing.T) {
	t.Parallel()
	s := keetaShop(Start(t, func(c *hub.Config) { c.EventsPerMinute = 1 }))
	s.UseKeysers()
	s.FromKeeta(`{"sig":"x"}`).Want(`{"code":115000100}`)
	s.FromKeeta(`{"sig":"x"}`).Is(429, `{}`)
	s.FromKeeta("").Is(429, `{}`)
	s.FromKeeta(KeetaPush(1301, "1", "")).Want(accepted)
	s.FromKeeta(KeetaPush(1301, "2", "")).Is(429, `{"code":115000000}`)
	s.FromBot(BotEvent(1, Offer())).Is(201, `{}`)
	Equal(t, "Retry-After", s.FromBot(BotEvent(2, Offer())).Is(500, `{"error":"~per minute"}`).Header.Get("Retry-After"), "60")
}

func TestWhatKeetaSentOutlastsAChangeOfSettings(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop(`"currency":"SAR"`)
	s.UseKeeta().OK()
	s.FromKeeta(KeetaPush(1005, "refund", about(1, 1, `"afterSaleOrderId":1,"status":2001`))).Want(`{"code":115000200,"message":"~'money'"}`)
	s.FromKeeta(KeetaPush(1004, "early", about(1, 2, ""))).Want(accepted)
	s.UseKeeta(`"app_id":"5"`).OK()
	s.FromKeeta(KeetaPush(1001, "order", keetaOrder(1, "SAR"), `"appId":5`)).Want(accepted)
	s.Owner.Get("/api/orders").Want(`{"orders":[{"status":"cancelled"}]}`)
	s.Owner.Get(s.Admin + "/events?sku=A").Want(`{"events":[{"event_id":"order"}]}`)
	s.Owner.Do("PATCH", s.Admin, `{"currency":"USD"}`).Fails("failed_precondition", "orders")
}
