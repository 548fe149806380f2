package e2e

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const (
	// eventSenders each set the stock of a product of their own: S0, S1 and so on.
	eventSenders = 4
	// initialStock is that of SOLD, the product in every order.
	initialStock = 1_000_000

	rowsPerBatch        = 450
	callsBetweenBatches = 300
)

// load is a shop's mixed traffic, from callers that retry until they are answered,
// and its record of what the hub acknowledged.
type load struct {
	t    testing.TB
	shop *Shop
	// urls are the hub's replicas.
	urls []string

	acknowledged atomic.Int64
	stopping     atomic.Bool
	running      sync.WaitGroup

	// Each of these has one caller that writes it, and may be read by others once the load has stopped.
	eventsSent      [eventSenders]int
	orderRefs       []string
	cancelledRefs   []string
	batchIDs        []string
	changeSequences []int
	changeCursor    string

	mu sync.Mutex
	// webhooks has the event types that the connector got for each order_ref, without repeats in a row.
	webhooks map[string][]string
}

func startLoad(s *Shop, urls ...string) *load {
	l := &load{t: s.T, shop: s, urls: urls, webhooks: map[string][]string{}}
	s.Upsert("SOLD", fmt.Sprintf(`"price_fils":1000,"stock_qty":%d`, initialStock))
	s.Hooks.Answer(l.recordWebhook)

	for sender := range eventSenders {
		s.Upsert(senderSKU(sender))
		l.startCaller(func(n int) { l.sendEvent(sender, n) })
	}
	l.startCaller(l.placeOrder)
	l.startCaller(l.uploadBatch)
	l.startCaller(func(int) { l.readChanges() })

	l.t.Cleanup(l.stop)
	return l
}

func senderSKU(sender int) string {
	return fmt.Sprint("S", sender)
}

// startCaller repeats the work, numbered from 1, until the load stops.
func (l *load) startCaller(work func(n int)) {
	l.running.Go(func() {
		for n := 1; !l.stopping.Load(); n++ {
			work(n)
		}
	})
}

// stop lets each caller finish its work in progress, so that no call is left unanswered.
func (l *load) stop() {
	l.stopping.Store(true)
	l.running.Wait()
}

// call tries any replica until one answers. Only a 503 may ask it to wait.
func (l *load) call(as *Client, method, path, body string) *Reply {
	var answer *Reply
	Eventually(l.t, func() string {
		url := l.urls[rand.N(len(l.urls))]
		replica := Client{T: l.t, URL: &url, Key: as.Key}
		reply, err := replica.TrySend(method, path, strings.NewReader(body))
		if err != nil || reply.Status == http.StatusServiceUnavailable {
			return fmt.Sprint(path, " is not answered: ", err)
		}
		answer = reply
		return ""
	})

	l.acknowledged.Add(1)
	return answer.OK()
}

// awaitCalls returns once count more calls have been acknowledged.
func (l *load) awaitCalls(count int) {
	target := l.acknowledged.Load() + int64(count)
	Eventually(l.t, func() string {
		if l.acknowledged.Load() < target {
			return "the load has stalled"
		}
		return ""
	})
}

// sendEvent sets a sender's stock to n, so the stock says which event was applied last.
func (l *load) sendEvent(sender, n int) {
	data := fmt.Sprintf(`{"sku":"%s","stock_qty":%d}`, senderSKU(sender), n)
	id := fmt.Sprintf(`"event_id":"load-%d-%d"`, sender, n)
	l.call(l.shop.Connector, "POST", "/api/integration/events", Event("stock.changed", data, id))
	l.eventsSent[sender] = n
}

// placeOrder cancels every third order too.
func (l *load) placeOrder(n int) {
	order := Order("SOLD", 1, fmt.Sprintf(`"request_id":"%d"`, n))
	ref := l.call(l.shop.Storefront, "POST", "/api/orders", order).Text("order_ref")
	l.orderRefs = append(l.orderRefs, ref)

	if n%3 == 0 {
		l.call(l.shop.Storefront, "POST", "/api/orders/"+ref+"/cancel", "")
		l.cancelledRefs = append(l.cancelledRefs, ref)
	}
}

// uploadBatch renames the same products each time, and then gives way to the other callers for a while.
func (l *load) uploadBatch(n int) {
	file := "sku,title_en,title_ar\n"
	for row := range rowsPerBatch {
		file += fmt.Sprintf("B%d,Batch %d,دفعة\n", row, n)
	}
	batch := l.call(l.shop.Connector, "POST", "/api/integration/bulk?format=csv", file)
	l.batchIDs = append(l.batchIDs, batch.Text("batch_id"))

	resumeAt := l.acknowledged.Load() + callsBetweenBatches
	for l.acknowledged.Load() < resumeAt && !l.stopping.Load() {
		<-time.After(5 * time.Millisecond)
	}
}

// readChanges reads the next page of the change log, and returns how many changes it had.
func (l *load) readChanges() int {
	page := l.call(l.shop.Subscriber, "GET", "/api/changes?page_size=1000&cursor="+l.changeCursor, "")
	sequences := page.Each("changes", "sequence")
	for _, text := range sequences {
		sequence, _ := strconv.Atoi(text) // Anything but a number is 0, which fails the audit.
		l.changeSequences = append(l.changeSequences, sequence)
	}
	l.changeCursor = page.Text("next_cursor")
	return len(sequences)
}

func (l *load) recordWebhook(_ http.ResponseWriter, _ *http.Request, got *Reply) {
	var webhook struct {
		EventType string `json:"event_type"`
		Data      struct {
			OrderRef string `json:"order_ref"`
		}
	}
	_ = json.Unmarshal([]byte(got.Body), &webhook) // A body that is cut short is no order's.

	l.mu.Lock()
	defer l.mu.Unlock()
	ref := webhook.Data.OrderRef
	l.webhooks[ref] = slices.Compact(append(l.webhooks[ref], webhook.EventType))
}
