//go:build linux

// Command bench drives the real binary over loopback, checks that the work was done,
// and prints each figure beside a baseline from the same run. It needs Linux.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"text/tabwriter"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var (
	binary   = flag.String("binary", "bin/jisr", "the hub to measure")
	span     = flag.Duration("span", 3*time.Second, "how long each rate is measured")
	parts    = flag.String("parts", "sqlite,scale,postgres", "what to run")
	profiles = flag.String("profiles", "", "a folder for the hub's CPU profile of each measurement")
	noopOn   = flag.String("noop", "", "serve no-op calls on this address, as the benchmark has its child do")
)

const (
	products = 50_000
	clients  = 32
)

// bench is one run. Whatever it starts, it stops.
type bench struct {
	folder   string
	cleanups []func()
	table    *tabwriter.Writer
	noop     *endpoint
}

func main() {
	if flag.Parse(); *noopOn != "" {
		log.Fatal(serveNoop(*noopOn))
	}
	b := &bench{folder: must(os.MkdirTemp("", "jisr-bench-")), table: tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)}
	defer func() {
		_ = b.table.Flush()
		for _, cleanup := range slices.Backward(b.cleanups) {
			cleanup()
		}
		_ = os.RemoveAll(b.folder)
	}()
	address := "127.0.0.1:" + hubtest.FreePort()
	b.noop = b.start(address, must(os.Executable()), "-noop", address).endpoint
	if strings.Contains(*parts, "sqlite") {
		b.heading("SQLite")
		b.targets(b.startHub(b.folder + "/targets.db"))
	}
	if strings.Contains(*parts, "scale") {
		b.heading("SQLite at ten times the size")
		b.scale()
	}
	if strings.Contains(*parts, "postgres") {
		server := must(hubtest.StartPostgres())
		b.cleanups = append(b.cleanups, server.Remove)
		b.heading("PostgreSQL, against the same baselines")
		b.targets(b.startHub(server.URL))
	}
}

func (b *bench) heading(title string) {
	check(b.table.Flush())
	fmt.Fprintf(b.table, "\n%s\tFigure\tBaseline\tRatio\tTarget\n", title)
}

// report judges a ratio. A negative target is the most that it may be, and a positive one the least.
func (b *bench) report(work, unit string, figure, baseline, target float64) {
	ratio, bound, verdict := figure/baseline, "at least", "met"
	if target < 0 {
		bound = "at most"
	}
	if target < 0 && ratio > -target || ratio < target {
		verdict = "MISSED"
	}
	number := func(value float64) string {
		return strconv.FormatFloat(value, 'f', max(0, 2-int(math.Log10(value))), 64) + unit
	}
	fmt.Fprintf(b.table, "%s\t%s\t%s\t%.3f\t%s %.2f: %s\n", work, number(figure), number(baseline), ratio, bound, math.Abs(target), verdict)
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func expect[T comparable](what string, got, want T) {
	if got != want {
		panic(fmt.Sprintf("the work was not done: %s is %v, and should be %v", what, got, want))
	}
}

func await(what string, done func() bool) {
	for deadline := time.Now().Add(5 * time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		expect(what+" is in time", time.Now().Before(deadline), true)
	}
}

// rate returns how many calls a second so many clients make, and how many in all.
func rate(clients int, call func(n int64)) (perSecond float64, total int64) {
	var count atomic.Int64
	var running sync.WaitGroup
	var failure atomic.Value
	began := time.Now()
	for range clients {
		running.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					failure.Store(fmt.Sprint(cause))
				}
			}()
			for time.Since(began) < *span {
				call(count.Add(1))
			}
		})
	}
	running.Wait()
	expect("a client's failure", failure.Load(), nil)
	return float64(count.Load()) / time.Since(began).Seconds(), count.Load()
}

// latency returns a quantile, in milliseconds, of calls made a pause apart for as long as more says.
func latency(quantile float64, pause time.Duration, more func(n int) bool, call func()) float64 {
	var all []time.Duration
	for ; more(len(all)); time.Sleep(pause - all[len(all)-1]) {
		began := time.Now()
		call()
		all = append(all, time.Since(began))
	}
	slices.Sort(all)
	return all[int(quantile*float64(len(all)))].Seconds() * 1000
}

func times(count int) func(int) bool { return func(n int) bool { return n < count } }
