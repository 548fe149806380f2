// Package metrics shows a hub's work to Prometheus. No label holds a user's text.
package metrics

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Metrics is one hub's, and serves them.
type Metrics struct {
	http.Handler
	requests *prometheus.HistogramVec
	work     *prometheus.CounterVec
}

// New returns the metrics of a hub on this database.
func New(db *store.DB) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), backlogs{db})
	return &Metrics{
		// With the database away, the other figures are needed most.
		Handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError}),
		requests: promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
			Name: "jisr_request_duration_seconds", Help: "Requests, by route and HTTP status.", Buckets: prometheus.ExponentialBuckets(0.001, 3, 10),
		}, []string{"route", "status"}),
		work: promauto.With(registry).NewCounterVec(prometheus.CounterOpts{
			Name: "jisr_work_total", Help: "Events, uploads and delivery attempts that were committed, by result.",
		}, []string{"kind", "source", "result"}),
	}
}

// Request counts one that has been answered.
func (m *Metrics) Request(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Observe(took.Seconds())
}

// Work counts what has been committed.
func (m *Metrics) Work(what store.Tally, total int64) {
	m.work.WithLabelValues(what.Kind, what.Source, what.Result).Add(float64(total))
}

var (
	backlog    = prometheus.NewDesc("jisr_backlog", "Work that is not finished. Every replica shows the whole hub's.", []string{"queue"}, nil)
	backlogAge = prometheus.NewDesc("jisr_backlog_age_seconds", "The age of the oldest of it.", []string{"queue"}, nil)

	queues = map[string]string{
		"deliveries":        "deliveries WHERE status IN ('pending', 'waiting', 'inbox') AND status <> 'inbox'",
		"failed_deliveries": "deliveries WHERE status = 'failed'",
		"batches":           "batches WHERE status IN ('pending', 'started')",
	}
)

// backlogs are read from the database at each scrape.
type backlogs struct{ db *store.DB }

func (backlogs) Describe(out chan<- *prometheus.Desc) {
	out <- backlog
	out <- backlogAge
}

func (b backlogs) Collect(out chan<- prometheus.Metric) {
	for queue, rows := range queues {
		err := b.db.Read(context.Background(), func(tx *store.Tx) error {
			return tx.Each(func(row store.Row) error {
				count, oldest := 0.0, tx.Now
				err := row.Scan(&count, store.Time(&oldest))
				out <- prometheus.MustNewConstMetric(backlog, prometheus.GaugeValue, count, queue)
				out <- prometheus.MustNewConstMetric(backlogAge, prometheus.GaugeValue, tx.Now.Sub(oldest).Seconds(), queue)
				return err
			}, "SELECT count(*), min(created_at) FROM "+rows)
		})
		if err != nil {
			out <- prometheus.NewInvalidMetric(backlog, err)
			return
		}
	}
}
