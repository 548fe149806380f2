package keeta_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
)

func about(id int64, second int, more string) string {
	return Object(fmt.Sprintf(`"orderViewId":%d,"shopId":145541,"opTime":%d`, id, 1749008143000+1000*second), more)
}

func TestAKeetaOrderIsAnOrdinaryOrder(t *testing.T) {
	t.Parallel()
	s := Start(t).NewKeetaShop()
	const id = 9007199254740993
	for _, heartbeat := range []string{"", "{}"} {
		s.FromKeeta(heartbeat).Want(KeetaAccepted)
	}
	for _, messageID := range []string{"first", "first", "second"} {
		s.FromKeeta(KeetaPush(1001, messageID, `{"orderInfo":`+KeetaOrder(id, "SAR")+`}`)).Want(KeetaAccepted)
	}
	ref := s.Hooks.Next().Want(`{"event_type":"order.placed","data":{"customer":{"name":"Guest","phone":"+966500000000","area":"Olaya","channel":"keeta"},
		"items":[{"sku":"A","external_id":"ERP-1","qty":2,"agreed_price_fils":12000},{"sku":"keeta-12","title_en":"Dates","agreed_price_fils":5000}],
		"subtotal_fils":29000,"delivery_fee_fils":7000,"other_fees_fils":1500,"discount_fils":4000,"total_fils":33500,"payment_method":"online",
		"channel_order_id":"9007199254740993"}}`).Text("data.order_ref")
	s.Read("A").Want(`{"stock_qty":3}`)
	s.Result(LinkEvent(ref, "SO-1", "placed"), Applied)
	for _, name := range []string{ref, "SO-1", fmt.Sprint(id)} {
		s.Owner.Get(s.Admin + "/events?order=" + name).Want(`{"events":[{"source":"canonical"},{"status":"skipped"},{"status":"duplicate"},
			{"source":"keeta","event_type":"1001","status":"applied","warnings":["~not in the catalog"]}]}`)
	}

	// It is already sold, so it is never refused, and stock stops at 0.
	s.Apply("stock.changed", `{"sku":"A","stock_qty":1}`)
	s.FromKeeta(KeetaPush(1001, "cash", strings.Replace(KeetaOrder(2, "SAR"), "ApplePay", "Cash", 1))).Want(KeetaAccepted)
	s.Hooks.Next().Want(`{"data":{"payment_method":"cod"}}`)
	s.Read("A").Want(`{"stock_qty":0}`)
	s.FromKeeta(KeetaPush(1004, "cancel", about(2, 0, `"status":50,"cancelReason":"Late"`))).Want(KeetaAccepted)
	s.Hooks.Next().Want(`{"event_type":"order.cancelled"}`)
	s.Read("A").Want(`{"stock_qty":1}`)
	s.Storefront.Post("/api/orders", Order("A", 1, `"payment_method":"online"`)).Fails("invalid_argument", "'payment_method'")
}

func TestShuffledAndRepeatedKeetaMessagesEndTheSame(t *testing.T) {
	t.Parallel()
	s := Start(t).NewKeetaShop()
	for seed := range int64(40) {
		id, cancels := 1000+seed, seed%2 == 1
		messages := []struct {
			event int
			text  string
		}{
			{1001, KeetaOrder(id, "SAR")}, {1002, about(id, 1, `"status":30`)}, {1003, about(id, 6, `"status":40`)},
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
			s.FromKeeta(push).Want(KeetaAccepted)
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
	s := Start(t).NewKeetaShop()
	for i, each := range []struct {
		event int
		text  string
	}{
		{1101, `{"businessHourOfTheWeek":{"mon":[{"startTime":32400,"endTime":86400}],"tue":[{"startTime":0,"endTime":0}]},"specialBusinessHour":[{"day":1}]}`},
		{1102, `{"opTime":1749008150000,"fromStatus":3,"toStatus":4}`}, {1102, `{"opTime":1749008149000,"fromStatus":4,"toStatus":3}`},
		{1201, `{"taskId":5,"errorList":[{"openItemCode":"A","name":"Tea"}]}`}, {1301, `anything`}, {1002, about(1, 0, "")},
	} {
		s.FromKeeta(KeetaPush(each.event, fmt.Sprint(i), each.text)).Want(KeetaAccepted)
	}
	s.Owner.Get("/api/hours").Want(`{"open":false,"weekly":[{"day":"monday","from":"09:00","to":"24:00"}]}`)
	s.Owner.Get(s.Admin + "/events?source=keeta").Want(`{"events":[{"status":"waiting"},{"status":"skipped"},{"status":"applied","warnings":["~\"A\""]},
		{"detail":"~stale"},{"status":"applied"},{"warnings":["~special hours"]}]}`)
}

func TestABadKeetaPushGetsKeetasErrorAndChangesNothing(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewKeetaShop()
	good := KeetaOrder(1, "SAR")
	s.FromKeeta(strings.Replace(KeetaPush(1001, "m", good), "Guest", "Thief", 1)).Want(`{"code":115000100}`)
	s.FromKeeta(`{"eventId":1001}`).Want(`{"code":115000100}`)
	s.FromKeeta(`{"sig":`).Want(`{"code":115000200}`)
	s.FromKeeta(strings.Repeat(" ", 1<<20+1)).Is(413, `{"message":"~1 MiB"}`)
	h.NewShop("").FromKeeta(KeetaPush(1001, "m", good)).Is(404, `{"code":115000200}`)
	s.Owner.Get(s.Admin + "/events?source=keeta").Want(`{"events":[]}`)

	for push, text := range map[string]string{
		KeetaPush(1001, "m", good, `"appId":1`): "'appId'", KeetaPush(1001, "m", good, `"shopId":1`): "'shopId'",
		KeetaPush(1001, "m", KeetaOrder(1, "USD")): "currency is SAR", KeetaPush(1001, "m", "{"): "'message'", KeetaPush(1001, "", good): "'messageId'",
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
	s.FromKeeta(KeetaPush(1001, "m", good)).Want(KeetaAccepted)
}

func TestWhatKeetaSentOutlastsAChangeOfSettings(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop(`"currency":"SAR"`)
	s.UseKeeta().OK()
	s.FromKeeta(KeetaPush(1005, "refund", about(1, 1, `"afterSaleOrderId":1,"status":2001`))).Want(`{"code":115000200,"message":"~'money'"}`)
	s.FromKeeta(KeetaPush(1004, "early", about(1, 2, ""))).Want(KeetaAccepted)
	s.UseKeeta(`"app_id":"5"`).OK()
	s.FromKeeta(KeetaPush(1001, "order", KeetaOrder(1, "SAR"), `"appId":5`)).Want(KeetaAccepted)
	s.Owner.Get("/api/orders").Want(`{"orders":[{"status":"cancelled"}]}`)
	s.Owner.Get(s.Admin + "/events?sku=A").Want(`{"events":[{"event_id":"order"}]}`)
	s.Owner.Do("PATCH", s.Admin, `{"currency":"USD"}`).Fails("failed_precondition", "orders")
}

func FuzzKeeta(f *testing.F) {
	FuzzRoute(f, func(s *Shop, text string) *Reply {
		keeta.Sig("", []byte(text), "")
		event := []int{1001, 1005, 1006, 1101, 1102, 1201}[len(text)%6]
		return s.FromKeeta(KeetaPush(event, text[:min(len(text), 20)], text))
	}, KeetaOrder(1, "SAR"), about(1, 0, `"afterSaleOrderId":1,"money":1,"logisticsStatus":20,"businessHourOfTheWeek":{"mon":[{"startTime":1,"endTime":2}]}`))
}
