//go:build linux

package main

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// throughput is the calls that were made in all, and in a second.
type throughput struct {
	calls     int64
	perSecond float64
}

// measureThroughput has each client call without a pause for the -span. Calls are numbered from 1, across clients.
func measureThroughput(clients int, call func(n int64)) throughput {
	var (
		calls   atomic.Int64
		running sync.WaitGroup
		failure atomic.Value
	)

	began := time.Now()
	for range clients {
		running.Go(func() {
			// A panic on this goroutine would end the program without its clean-up.
			defer func() {
				if cause := recover(); cause != nil {
					failure.Store(fmt.Sprint(cause))
				}
			}()
			for time.Since(began) < *span {
				call(calls.Add(1))
			}
		})
	}
	running.Wait()
	expect("a client's failure", failure.Load(), nil)

	total := calls.Load()
	return throughput{calls: total, perSecond: float64(total) / time.Since(began).Seconds()}
}

// latencies are how long some calls took, shortest first.
type latencies []time.Duration

// timeCalls makes count calls, one at a time, starting one every interval.
func timeCalls(count int, interval time.Duration, call func()) latencies {
	return timeCallsWhile(func(made int) bool { return made < count }, interval, call)
}

// timeCallsWhile is timeCalls for as long as more says.
func timeCallsWhile(more func(made int) bool, interval time.Duration, call func()) latencies {
	var all latencies
	for more(len(all)) {
		began := time.Now()
		call()
		took := time.Since(began)
		all = append(all, took)
		time.Sleep(interval - took)
	}
	slices.Sort(all)
	return all
}

func (l latencies) medianMillis() float64 {
	return l.quantileMillis(0.5)
}

func (l latencies) p99Millis() float64 {
	return l.quantileMillis(0.99)
}

func (l latencies) quantileMillis(quantile float64) float64 {
	index := int(quantile * float64(len(l)))
	return l[index].Seconds() * 1000
}
