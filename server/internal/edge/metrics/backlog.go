package metrics

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

var (
	backlogSize = prometheus.NewDesc(
		"jisr_backlog",
		"Work that is not finished. Every replica shows the whole hub's.",
		[]string{"queue"},
		nil,
	)
	backlogAge = prometheus.NewDesc(
		"jisr_backlog_age_seconds",
		"The age of the oldest of it.",
		[]string{"queue"},
		nil,
	)
)

// backlogQueries has, for each queue, the query of its size and of its oldest row's time.
var backlogQueries = map[string]string{
	// The IN repeats the condition of a partial index, which SQLite would not use otherwise.
	"deliveries": `
		SELECT count(*), min(created_at) FROM deliveries
		WHERE status IN ('pending', 'waiting', 'inbox') AND status <> 'inbox'`,
	"failed_deliveries": `
		SELECT count(*), min(created_at) FROM deliveries
		WHERE status = 'failed'`,
	"batches": `
		SELECT count(*), min(created_at) FROM batches
		WHERE status IN ('pending', 'started')`,
}

// backlog is the unfinished work in one queue.
type backlog struct {
	size float64
	age  time.Duration
}

// backlogCollector reads the backlogs from the database at each scrape.
type backlogCollector struct {
	db *store.DB
}

func (backlogCollector) Describe(out chan<- *prometheus.Desc) {
	out <- backlogSize
	out <- backlogAge
}

func (c backlogCollector) Collect(out chan<- prometheus.Metric) {
	for queue, query := range backlogQueries {
		found, err := c.read(query)
		if err != nil {
			out <- prometheus.NewInvalidMetric(backlogSize, err)
			return
		}
		out <- prometheus.MustNewConstMetric(backlogSize, prometheus.GaugeValue, found.size, queue)
		out <- prometheus.MustNewConstMetric(backlogAge, prometheus.GaugeValue, found.age.Seconds(), queue)
	}
}

func (c backlogCollector) read(query string) (backlog, error) {
	return store.Query(context.Background(), c.db, func(tx *store.Tx) (backlog, error) {
		var size float64
		// An empty queue's NULL leaves this as it is, for an age of 0.
		oldest := tx.Now
		scan := func(row store.Row) error { return row.Scan(&size, store.Time(&oldest)) }
		if err := tx.Each(scan, query); err != nil {
			return backlog{}, err
		}
		return backlog{size: size, age: tx.Now.Sub(oldest)}, nil
	})
}
