package store

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"
)

// A group takes in more work for this long before it commits, which bounds what the
// first caller waits for those behind it. A costly first job can better afford to wait.
const (
	minGroupTime, maxGroupTime = 5 * time.Millisecond, 40 * time.Millisecond
	groupTimeFactor            = 6
)

// NoShop is the shop of a write that touches no shop's rules.
const NoShop int64 = 0

type job struct {
	shopID  int64
	fn      func(*Tx) error
	err     error
	topics  []string
	tallies []Tally
	done    chan struct{}
}

// Write runs fn as a transaction, and returns once it is durable. An error from
// fn undoes all that fn wrote. Writes for one shop never overlap, so fn may read,
// decide and write with no further lock. fn must not block or call Write.
func (db *DB) Write(ctx context.Context, shopID int64, fn func(*Tx) error) error {
	j := &job{shopID: shopID, fn: fn, done: make(chan struct{})}
	select {
	case db.jobs[uint64(shopID)%uint64(len(db.jobs))] <- j:
	case <-db.closing:
		return unavailable(errClosed)
	case <-ctx.Done():
		return ctx.Err()
	case <-db.impatience():
		return unavailable(errQueued)
	}
	// Once begun it is seen through, so that the caller knows the outcome.
	<-j.done
	return j.err
}

func (db *DB) write(c *conn, jobs <-chan *job) {
	defer c.discard()
	var next *job
	for {
		if next == nil {
			select {
			case next = <-jobs:
			case <-db.closing:
				return
			}
		}
		g := &group{jobs: []*job{next}}
		err := db.commit(c, g, jobs)
		if err != nil {
			c.rollback()
		}
		for _, j := range g.jobs {
			if err != nil {
				j.err = err
			} else if j.err == nil {
				db.signals.raise(j.topics)
			}
			close(j.done)
		}
		db.written.Store(true)
		next = g.left
	}
}

// group is the jobs of one commit.
type group struct {
	jobs []*job
	// left was taken from the queue, but belongs to the next group.
	left *job
}

// commit runs the group's first job, and those waiting behind it, under one fsync.
// With replicas a group is one shop's: holding one lock, it cannot deadlock on them.
func (db *DB) commit(c *conn, g *group, waiting <-chan *job) error {
	err := c.begin(db.engine.beginWrite)
	if err == nil && db.Shared() {
		err = lockShop(db.newTx(c), g.jobs[0].shopID)
	}
	began, allowed := time.Now(), minGroupTime
	for ran := 0; ran < len(g.jobs) && err == nil; ran++ {
		if err = db.runJob(c, g.jobs[ran], ran == 0); ran == 0 {
			allowed = min(max(groupTimeFactor*time.Since(began), minGroupTime), maxGroupTime)
		}
		if err != nil || time.Since(began) > allowed {
			break
		}
		select {
		case next := <-waiting:
			if g.left = next; !db.Shared() || next.shopID == g.jobs[0].shopID {
				g.jobs, g.left = append(g.jobs, next), nil
			}
		default:
		}
	}
	totals := totalsOf(g.jobs)
	if err == nil {
		err = addTallies(db.newTx(c), totals)
	}
	if err == nil && db.Shared() {
		err = notify(db.newTx(c), db.id, g.jobs)
	}
	if err == nil {
		err = c.control("COMMIT")
	}
	if err == nil && db.OnTally != nil {
		for what, total := range totals {
			db.OnTally(what, total)
		}
	}
	return err
}

// runJob returns an error only if the whole group is lost. The first job needs no
// savepoint, since there is nothing before it to keep.
func (db *DB) runJob(c *conn, j *job, first bool) error {
	tx := db.newTx(c)
	run := func() (err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("panic in a write: %v\n%s", cause, debug.Stack())
			}
		}()
		return j.fn(tx)
	}
	if first {
		j.err = run()
	} else {
		j.err = tx.Try(run)
	}
	j.topics, j.tallies = tx.topics, tx.tallies
	switch {
	case c.raw == nil:
		return unavailable(j.err)
	case first:
		return j.err
	}
	return nil
}
