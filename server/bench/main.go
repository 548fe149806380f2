//go:build linux

// Command bench drives the real binary over loopback, checks that the work was done,
// and prints each figure beside a baseline from the same run. It needs Linux.
//
// A figure is judged by its ratio to the baseline, which says more than the figure does on another machine.
// The baselines are a server that does nothing (noop.go) and SQLite with no hub on it (bare_sqlite.go).
// Any failure panics, since a figure for work that was not done is worth nothing.
package main

import (
	"flag"
	"log"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var (
	binary   = flag.String("binary", "bin/jisr", "the hub to measure")
	span     = flag.Duration("span", 3*time.Second, "how long each rate is measured")
	parts    = flag.String("parts", "sqlite,neighbours,scale,postgres", "what to run")
	profiles = flag.String("profiles", "", "a folder for the hub's CPU profile of each measurement")
	noopOn   = flag.String("noop", "", "serve no-op calls on this address, as the benchmark has its child do")
)

const (
	// products is the size of a shop's catalog.
	products = 50_000

	// singleClients send one event to a request, and batchClients send eventsPerBatch.
	singleClients  = 32
	batchClients   = 8
	eventsPerBatch = 100
)

// bench is one run. Whatever it starts, it stops.
type bench struct {
	folder   string
	cleanups []func()
	report   *report
	noop     endpoint
}

func main() {
	flag.Parse()
	if *noopOn != "" {
		log.Fatal(serveNoop(*noopOn))
	}

	b := &bench{
		folder: must(os.MkdirTemp("", "jisr-bench-")),
		report: newReport(os.Stdout),
	}
	defer b.close()
	b.noop = b.startNoop()

	if strings.Contains(*parts, "sqlite") {
		b.report.heading("SQLite")
		b.measureTargets(b.folder + "/targets.db")
	}
	if strings.Contains(*parts, "neighbours") {
		b.report.heading("Neighbours, on SQLite")
		b.measureNeighbours(b.folder + "/neighbours.db")
	}
	if strings.Contains(*parts, "scale") {
		b.report.heading("SQLite at ten times the size")
		b.measureScale()
	}
	if strings.Contains(*parts, "postgres") {
		postgres := must(hubtest.StartPostgres())
		b.onClose(postgres.Remove)
		b.report.heading("PostgreSQL, against the same baselines")
		b.measureTargets(postgres.URL)
	}
}

func (b *bench) onClose(cleanup func()) {
	b.cleanups = append(b.cleanups, cleanup)
}

// close also runs after a panic, so that the figures measured until then are printed.
func (b *bench) close() {
	_ = b.report.flush()
	for _, cleanup := range slices.Backward(b.cleanups) {
		cleanup()
	}
	_ = os.RemoveAll(b.folder)
}
