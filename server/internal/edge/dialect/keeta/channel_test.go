package keeta_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
)

// Keeta's error codes, as patterns.
const (
	internalError = `{"code":115000000}`
	badSignature  = `{"code":115000100}`
	badParameter  = `{"code":115000200}`
)

// badParameterWith is the pattern for a badParameter whose message holds the text.
func badParameterWith(text string) string { return `{"code":115000200,"message":"~` + text + `"}` }

// orderUpdate returns a message about an order, dated some seconds into its life.
func orderUpdate(orderID int64, second int, more ...string) string {
	own := fmt.Sprintf(`"orderViewId":%d,"shopId":145541,"opTime":%d`, orderID, 1749008143000+1000*second)
	return Object(append([]string{own}, more...)...)
}

func TestAKeetaOrderIsAnOrdinaryOrder(t *testing.T) {
	t.Parallel()
	s := Start(t).NewKeetaShop()
	for _, heartbeat := range []string{"", "{}"} {
		s.FromKeeta(heartbeat).Want(KeetaAccepted)
	}

	// The order comes three times. Its id is more than a float can hold.
	const id = 9007199254740993
	for _, messageID := range []string{"first", "first", "second"} {
		s.FromKeeta(KeetaPush(1001, messageID, `{"orderInfo":`+KeetaOrder(id, "SAR")+`}`)).Want(KeetaAccepted)
	}
	hook := s.Hooks.Next().Want(`{"event_type":"order.placed","data":{
		"customer":{"name":"Guest","phone":"+966500000000","area":"Olaya","channel":"keeta"},
		"items":[
			{"sku":"A","external_id":"ERP-1","qty":2,"agreed_price_fils":12000},
			{"sku":"keeta-12","title_en":"Dates","agreed_price_fils":5000}
		],
		"subtotal_fils":29000,"delivery_fee_fils":7000,"other_fees_fils":1500,"discount_fils":4000,"total_fils":33500,
		"payment_method":"online","channel_order_id":"9007199254740993"
	}}`)
	s.Read("A").Want(`{"stock_qty":3}`)

	// The log finds it by our reference, the connector's id and Keeta's.
	ref := hook.Text("data.order_ref")
	s.Result(LinkEvent(ref, "SO-1", "placed"), Applied)
	for _, name := range []string{ref, "SO-1", fmt.Sprint(id)} {
		s.Owner.Get(s.Admin + "/events?order=" + name).Want(`{"events":[
			{"source":"canonical"},
			{"status":"skipped"},
			{"status":"duplicate"},
			{"source":"keeta","event_type":"1001","status":"applied","warnings":["~not in the catalog"]}
		]}`)
	}

	// It is already sold, so it is never refused, and stock stops at 0.
	s.SetStock("A", 1)
	forCash := strings.Replace(KeetaOrder(2, "SAR"), "ApplePay", "Cash", 1)
	s.FromKeeta(KeetaPush(1001, "cash", forCash)).Want(KeetaAccepted)
	s.Hooks.Next().Want(`{"data":{"payment_method":"cod"}}`)
	s.Read("A").Want(`{"stock_qty":0}`)

	s.FromKeeta(KeetaPush(1004, "cancel", orderUpdate(2, 0, `"status":50,"cancelReason":"Late"`))).Want(KeetaAccepted)
	s.Hooks.Next().Want(`{"event_type":"order.cancelled"}`)
	s.Read("A").Want(`{"stock_qty":1}`)

	// Only a channel's order is paid online.
	paidOnline := Order("A", 1, `"payment_method":"online"`)
	s.Storefront.Post("/api/orders", paidOnline).Fails("invalid_argument", "'payment_method'")
}

type pushedMessage struct {
	event int
	text  string
}

// lifeOfOrder returns all that Keeta says of an order that is delivered by its second courier, and then refunded.
func lifeOfOrder(id int64) []pushedMessage {
	const oneItemBack = `"money":1200,"currency":"SAR","refundProducts":[{"skuId":11,"count":1}]`
	const theRestBack = `"money":2150,"applyReason":"Cold"`
	return []pushedMessage{
		{event: 1001, text: KeetaOrder(id, "SAR")},
		{event: 1002, text: orderUpdate(id, 1, `"status":30`)},
		{event: 1003, text: orderUpdate(id, 6, `"status":40`)},
		{event: 1006, text: orderUpdate(id, 2, `"logisticsStatus":20,"courierName":"First"`)},
		{event: 1006, text: orderUpdate(id, 3, `"logisticsStatus":99`)},
		{event: 1006, text: orderUpdate(id, 4, `"logisticsStatus":30,"courierName":"Second"`)},
		{event: 1006, text: orderUpdate(id, 4, `"logisticsStatus":50`)},
		{event: 1007, text: orderUpdate(id, 7, `"afterSaleOrderId":71,"status":1001`, oneItemBack)},
		{event: 1007, text: orderUpdate(id, 8, `"afterSaleOrderId":71,"status":2001`, oneItemBack)},
		{event: 1005, text: orderUpdate(id, 9, `"afterSaleOrderId":70,"status":1001`, theRestBack)},
	}
}

// shuffledPushes has each message up to three times, under either of two message ids, in any order.
func shuffledPushes(random *rand.Rand, orderID int64, messages []pushedMessage) []string {
	var pushes []string
	for i, message := range messages {
		for range 1 + random.IntN(3) {
			messageID := fmt.Sprintf("%d-%d-%d", orderID, i, random.IntN(2))
			pushes = append(pushes, KeetaPush(message.event, messageID, message.text))
		}
	}
	random.Shuffle(len(pushes), func(i, j int) { pushes[i], pushes[j] = pushes[j], pushes[i] })
	return pushes
}

func TestShuffledAndRepeatedKeetaMessagesEndTheSame(t *testing.T) {
	t.Parallel()
	s := Start(t).NewKeetaShop()
	for seed := range int64(40) {
		id := 1000 + seed
		messages := lifeOfOrder(id)
		wantStatus := "delivered"
		if seed%2 == 1 {
			messages = append(messages, pushedMessage{event: 1004, text: orderUpdate(id, 10, `"status":50`)})
			wantStatus = "cancelled"
		}

		s.Owner.Await(s.Admin+"/deliveries?status=pending", `{"deliveries":[]}`)
		s.SetStock("A", 10)
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		for _, push := range shuffledPushes(random, id, messages) {
			s.FromKeeta(push).Want(KeetaAccepted)
		}

		s.Owner.Get("/api/orders?page_size=1").Want(fmt.Sprintf(`{"orders":[{
			"status":%q,"order_ref":"HKJ-%d",
			"shipment":{"status":"delivered","courier_name":"Second","carrier":"Keeta"},
			"refunds":[
				{"refund_id":"70","status":"requested","amount_fils":21500},
				{"status":"approved","amount_fils":12000,"items":[{"sku":"A","qty":1}]}
			]
		}]}`, wantStatus, 10001+seed))
		// The goods were delivered, so not even a cancellation that comes first brings them back.
		s.Read("A").Want(`{"stock_qty":8}`)
	}
	s.Owner.Get(s.Admin + "/events?status=waiting").Want(`{"events":[]}`)
}

func TestKeetaUpdatesTheShopAndItsOtherEventsAreLogged(t *testing.T) {
	t.Parallel()
	s := Start(t).NewKeetaShop()
	const hours = `{
		"businessHourOfTheWeek":{"mon":[{"startTime":32400,"endTime":86400}],"tue":[{"startTime":0,"endTime":0}]},
		"specialBusinessHour":[{"day":1}]
	}`
	for i, message := range []pushedMessage{
		{event: 1101, text: hours},
		{event: 1102, text: `{"opTime":1749008150000,"fromStatus":3,"toStatus":4}`},
		{event: 1102, text: `{"opTime":1749008149000,"fromStatus":4,"toStatus":3}`},
		{event: 1201, text: `{"taskId":5,"errorList":[{"openItemCode":"A","name":"Tea"}]}`},
		{event: 1301, text: `anything`},
		{event: 1002, text: orderUpdate(1, 0)},
	} {
		s.FromKeeta(KeetaPush(message.event, strconv.Itoa(i), message.text)).Want(KeetaAccepted)
	}

	s.Owner.Get("/api/hours").Want(`{"open":false,"weekly":[{"day":"monday","from":"09:00","to":"24:00"}]}`)
	// The log has the newest first.
	s.Owner.Get(s.Admin + "/events?source=keeta").Want(`{"events":[
		{"status":"waiting"},
		{"status":"skipped"},
		{"status":"applied","warnings":["~\"A\""]},
		{"detail":"~stale"},
		{"status":"applied"},
		{"warnings":["~special hours"]}
	]}`)
}

func TestABadKeetaPushGetsKeetasErrorAndChangesNothing(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewKeetaShop()
	order := KeetaOrder(1, "SAR")
	good := KeetaPush(1001, "m", order)

	// What cannot be shown to come from Keeta is not even logged.
	s.FromKeeta(strings.Replace(good, "Guest", "Thief", 1)).Want(badSignature)
	s.FromKeeta(`{"eventId":1001}`).Want(badSignature)
	s.FromKeeta(`{"sig":`).Want(badParameter)
	s.FromKeeta(strings.Repeat(" ", 1<<20+1)).Is(413, `{"message":"~1 MiB"}`)
	withoutKeeta := h.NewShop("")
	withoutKeeta.FromKeeta(good).Is(404, badParameter)
	s.Owner.Get(s.Admin + "/events?source=keeta").Want(`{"events":[]}`)

	refuses := func(push, text string) {
		t.Helper()
		s.FromKeeta(push).Want(badParameterWith(text))
	}
	altered := func(from, to string) string { return KeetaPush(1001, "m", strings.Replace(order, from, to, 1)) }
	refuses(KeetaPush(1001, "m", order, `"appId":1`), "'appId'")
	refuses(KeetaPush(1001, "m", order, `"shopId":1`), "'shopId'")
	refuses(KeetaPush(1001, "", order), "'messageId'")
	refuses(KeetaPush(1001, "m", "{"), "'message'")
	refuses(KeetaPush(1001, "m", KeetaOrder(1, "USD")), "currency is SAR")
	refuses(altered(`"count":2`, `"count":"two"`), "count")
	refuses(altered("3350", "-1"), "'payTotal'")
	refuses(altered(`"count":1,"price":500`, `"count":1000,"price":99999999999999`), "limit")
	refuses(KeetaPush(1002, "m", `{}`), "'orderViewId'")
	refuses(KeetaPush(1005, "m", orderUpdate(1, 0, `"afterSaleOrderId":1,"currency":"USD"`)), "currency")

	mend := h.Break("INSERT ON deliveries", "TRUE")
	s.FromKeeta(good).Is(500, internalError)
	mend()

	s.Owner.Get("/api/orders").Want(`{"orders":[]}`)
	s.Read("A").Want(`{"stock_qty":5}`)
	s.Subscriber.Get("/api/changes?topics=order.*,customer.*").Want(`{"changes":[]}`)
	s.FromKeeta(good).Want(KeetaAccepted)
}

func TestWhatKeetaSentOutlastsAChangeOfSettings(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop(`"currency":"SAR"`)
	s.UseKeeta()

	// Both come before their order. The refund is checked at once, and the cancellation waits.
	refund := orderUpdate(1, 1, `"afterSaleOrderId":1,"status":2001`)
	s.FromKeeta(KeetaPush(1005, "refund", refund)).Want(badParameterWith("'money'"))
	s.FromKeeta(KeetaPush(1004, "early", orderUpdate(1, 2))).Want(KeetaAccepted)

	s.UseKeeta(`"app_id":"5"`)
	s.FromKeeta(KeetaPush(1001, "order", KeetaOrder(1, "SAR"), `"appId":5`)).Want(KeetaAccepted)
	s.Owner.Get("/api/orders").Want(`{"orders":[{"status":"cancelled"}]}`)
	s.Owner.Get(s.Admin + "/events?sku=A").Want(`{"events":[{"event_id":"order"}]}`)
	s.Owner.Patch(s.Admin, `{"currency":"USD"}`).Fails("failed_precondition", "orders")
}

func FuzzKeeta(f *testing.F) {
	events := []int{1001, 1005, 1006, 1101, 1102, 1201}
	push := func(s *Shop, text string) *Reply {
		// The signer must not panic on it either.
		keeta.Sig("", []byte(text), "")

		event := events[len(text)%len(events)]
		messageID := text[:min(len(text), 20)]
		return s.FromKeeta(KeetaPush(event, messageID, text))
	}
	update := orderUpdate(1, 0,
		`"afterSaleOrderId":1,"money":1,"logisticsStatus":20`,
		`"businessHourOfTheWeek":{"mon":[{"startTime":1,"endTime":2}]}`,
	)
	// The order is padded to a length at which it is pushed as one.
	order := KeetaOrder(1, "SAR")
	order += strings.Repeat(" ", len(events)-len(order)%len(events))
	FuzzRoute(f, push, order, update)
}
