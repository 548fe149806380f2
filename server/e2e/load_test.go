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
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const (
	senders = 4
	onShelf = 1_000_000
)

// load is a shop's mixed traffic, from callers that retry until they are answered,
// and its record of what the hub acknowledged.
type load struct {
	*Shop
	urls     []string
	acked    atomic.Int64
	stopping atomic.Bool
	running  sync.WaitGroup

	events                     [senders]int
	orders, cancelled, batches []string
	sequences                  []int
	cursor                     string

	mu    sync.Mutex
	heard map[string][]string // order_ref → event types, without repeats in a row
}

func startLoad(s *Shop, urls ...string) *load {
	l := &load{Shop: s, urls: urls, heard: map[string][]string{}}
	s.Upsert("SOLD", fmt.Sprintf(`"price_fils":1000,"stock_qty":%d`, onShelf))
	s.Hooks.Answer(l.hear)
	for sender := range senders {
		s.Upsert(fmt.Sprint("S", sender))
		l.repeat(func(n int) {
			l.insist(s.Connector, "POST", "/api/integration/events",
				Event("stock.changed", fmt.Sprintf(`{"sku":"S%d","stock_qty":%d}`, sender, n), fmt.Sprintf(`"event_id":"load-%d-%d"`, sender, n)))
			l.events[sender] = n
		})
	}
	l.repeat(l.sell)
	l.repeat(l.upload)
	l.repeat(func(int) { l.follow() })
	s.T.Cleanup(l.stop)
	return l
}

func (l *load) repeat(work func(n int)) {
	l.running.Go(func() {
		for n := 1; !l.stopping.Load(); n++ {
			work(n)
		}
	})
}

func (l *load) stop() {
	l.stopping.Store(true)
	l.running.Wait()
}

// insist tries any replica until one answers. Only a 503 may ask it to wait.
func (l *load) insist(as *Client, verb, path, body string) (reply *Reply) {
	Eventually(l.T, func() string {
		var err error
		client := Client{T: l.T, URL: &l.urls[rand.N(len(l.urls))], Key: as.Key}
		if reply, err = client.TrySend(verb, path, strings.NewReader(body)); err != nil || reply.Status == http.StatusServiceUnavailable {
			return fmt.Sprint(path, " is not answered: ", err)
		}
		return ""
	})
	l.acked.Add(1)
	return reply.OK()
}

// await returns once so many more calls have been acknowledged.
func (l *load) await(calls int) {
	target := l.acked.Load() + int64(calls)
	Eventually(l.T, func() string {
		return strings.Repeat("the load has stalled", min(1, max(0, int(target-l.acked.Load()))))
	})
}

func (l *load) sell(n int) {
	ref := l.insist(l.Storefront, "POST", "/api/orders", Order("SOLD", 1, fmt.Sprintf(`"request_id":"%d"`, n))).Text("order_ref")
	if l.orders = append(l.orders, ref); n%3 == 0 {
		l.insist(l.Storefront, "POST", "/api/orders/"+ref+"/cancel", "")
		l.cancelled = append(l.cancelled, ref)
	}
}

func (l *load) upload(n int) {
	file := "sku,title_en,title_ar\n"
	for row := range 450 {
		file += fmt.Sprintf("B%d,Batch %d,دفعة\n", row, n)
	}
	l.batches = append(l.batches, l.insist(l.Connector, "POST", "/api/integration/bulk?format=csv", file).Text("batch_id"))
	for next := l.acked.Load() + 300; l.acked.Load() < next && !l.stopping.Load(); {
		<-time.After(5 * time.Millisecond)
	}
}

func (l *load) follow() (more bool) {
	page := l.insist(l.Subscriber, "GET", "/api/changes?page_size=1000&cursor="+l.cursor, "")
	sequences := page.Each("changes", "sequence")
	for _, text := range sequences {
		sequence, _ := strconv.Atoi(text)
		l.sequences = append(l.sequences, sequence)
	}
	l.cursor = page.Text("next_cursor")
	return len(sequences) > 0
}

func (l *load) hear(_ http.ResponseWriter, _ *http.Request, got *Reply) {
	var hook struct {
		Type string `json:"event_type"`
		Data struct {
			Ref string `json:"order_ref"`
		}
	}
	_ = json.Unmarshal([]byte(got.Body), &hook) // A body that is cut short is no order's.
	l.mu.Lock()
	defer l.mu.Unlock()
	l.heard[hook.Data.Ref] = slices.Compact(append(l.heard[hook.Data.Ref], hook.Type))
}

// audit ends the load, and accounts for all that was acknowledged.
func (l *load) audit(database string) {
	t := l.T
	l.stop()
	for _, id := range l.batches {
		l.Finished(id).Want(`{"status":"done","processed_rows":450,"error_rows":0}`)
	}
	for _, status := range []string{"pending", "waiting", "failed"} {
		l.Owner.Await(l.Admin+"/deliveries?page_size=1&status="+status, `{"deliveries":[]}`)
	}
	db := OpenSQL(t, database)
	count := func(query string) (n int) {
		Must(t, db.QueryRow("SELECT count(*) FROM "+query).Scan(&n))
		return n
	}
	events := 0
	for sender, sent := range l.events {
		l.Read(fmt.Sprint("S", sender)).Want(fmt.Sprintf(`{"stock_qty":%d}`, sent))
		events += sent
	}
	const applied = "events WHERE status = 'applied' AND event_id LIKE 'load-%'"
	Equal(t, "events applied, and their ids", []int{count(applied), count("(SELECT DISTINCT event_id FROM " + applied + ") ids")}, []int{events, events})
	Equal(t, "orders", count("orders"), len(l.orders))
	l.Read("SOLD").Want(fmt.Sprintf(`{"stock_qty":%d}`, onShelf-len(l.orders)+len(l.cancelled)))
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, ref := range l.orders {
		want := []string{"order.placed"}
		if slices.Contains(l.cancelled, ref) {
			want = append(want, "order.cancelled")
		}
		Equal(t, "what the connector heard of "+ref, l.heard[ref], want)
	}

	Eventually(t, func() string { return strings.Repeat("a batch is not done", count("batches WHERE status <> 'done'")) })
	Eventually(t, func() string { return map[bool]string{true: "the log has not ended"}[l.follow()] })
	Equal(t, "changes followed", len(l.sequences), count("changes"))
	for i, sequence := range l.sequences {
		Equal(t, "a change's place", sequence, i+1)
	}
	if !OnPostgres() {
		Equal(t, "the database is sound", []int{count("pragma_integrity_check WHERE integrity_check <> 'ok'"), count("pragma_foreign_key_check")}, []int{0, 0})
	}
	t.Logf("accounted for %d events, %d orders and %d batches", events, len(l.orders), len(l.batches))
}
