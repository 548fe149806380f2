// Package metrics shows a hub's work to Prometheus. No label holds a user's text.
package metrics

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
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
	requests := prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name:    "jisr_request_duration_seconds",
		Help:    "Requests, by route and HTTP status.",
		Buckets: prometheus.ExponentialBuckets(0.001, 3, 10),
	}, []string{"route", "status"})
	work := prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "jisr_work_total",
		Help: "Events, uploads and delivery attempts that were committed, by result.",
	}, []string{"kind", "source", "result"})

	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		backlogCollector{db: db},
		requests,
		work,
	)

	// With the database away, the other figures are needed most.
	handler := promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
	return &Metrics{Handler: handler, requests: requests, work: work}
}

// CountRequest counts one that has been answered.
func (m *Metrics) CountRequest(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Observe(took.Seconds())
}

// CountWork counts what has been committed.
func (m *Metrics) CountWork(what store.Tally, total int64) {
	m.work.WithLabelValues(what.Kind, what.Source, what.Result).Add(float64(total))
}
