package store

import (
	"fmt"
	"runtime/debug"
	"time"
)

const (
	minGroupTime    = 5 * time.Millisecond
	maxGroupTime    = 40 * time.Millisecond
	groupTimeFactor = 6
)

// groupTime is how long a group takes in more work before it commits, which bounds what
// the first caller waits for those behind it. A costly first job can better afford to wait.
func groupTime(firstJobTook time.Duration) time.Duration {
	return min(max(groupTimeFactor*firstJobTook, minGroupTime), maxGroupTime)
}

// job is one call of Write.
type job struct {
	shopID int64
	fn     func(*Tx) error

	// topics and tallies are what fn asked to be signalled and counted.
	topics  []string
	tallies []Tally

	// err is Write's result, once done is closed.
	err  error
	done chan struct{}
}

// call turns a panic into the failure of this job alone.
func (j *job) call(tx *Tx) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic in a write: %v\n%s", cause, debug.Stack())
		}
	}()
	return j.fn(tx)
}

// group is the jobs of one commit.
type group struct {
	jobs []*job
	// leftOver was taken from the queue, but belongs to the next group.
	leftOver *job
}

// writer commits groups of jobs on one connection, as the package comment describes.
type writer struct {
	db    *DB
	conn  *conn
	queue chan *job
}

func newWriter(db *DB) *writer {
	return &writer{
		db:    db,
		conn:  newConn(db.engine, db.pool, db.engine.writerSetup),
		queue: make(chan *job),
	}
}

// run commits groups until the database closes.
func (w *writer) run() {
	defer w.conn.discard()

	var first *job
	for {
		if first == nil {
			select {
			case first = <-w.queue:
			case <-w.db.closing:
				return
			}
		}

		g := &group{jobs: []*job{first}}
		if err := w.commit(g); err != nil {
			w.conn.rollback()
			g.fail(err)
		} else {
			g.finish(&w.db.signals)
		}
		w.db.checkpointDue.Store(true)
		first = g.leftOver
	}
}

// fail gives every job of a group that was not committed the same error.
func (g *group) fail(err error) {
	for _, j := range g.jobs {
		j.err = err
		close(j.done)
	}
}

// finish lets each job of a committed group return its own result.
func (g *group) finish(s *signals) {
	for _, j := range g.jobs {
		if j.err == nil {
			s.raise(j.topics)
		}
		close(j.done)
	}
}

// commit runs the group's first job, and those waiting behind it, under one fsync.
// An error means that the whole group is lost.
func (w *writer) commit(g *group) error {
	if err := w.begin(g.jobs[0].shopID); err != nil {
		return err
	}
	if err := w.runJobs(g); err != nil {
		return err
	}

	totals := totalsOf(g.jobs)
	if err := addTallies(w.newTx(), totals); err != nil {
		return err
	}
	if w.db.Shared() {
		if err := notifyReplicas(w.newTx(), w.db.replicaID, g.jobs); err != nil {
			return err
		}
	}
	if err := w.conn.control("COMMIT"); err != nil {
		return err
	}

	if w.db.OnTally != nil {
		for what, total := range totals {
			w.db.OnTally(what, total)
		}
	}
	return nil
}

func (w *writer) newTx() *Tx { return w.db.newTx(w.conn) }

func (w *writer) begin(shopID int64) error {
	if err := w.conn.begin(w.db.engine.beginWrite); err != nil {
		return err
	}
	if w.db.Shared() {
		return lockShop(w.newTx(), shopID)
	}
	return nil
}

// runJobs runs the first job, and adds waiting ones to the group while its time lasts.
func (w *writer) runJobs(g *group) error {
	first := g.jobs[0]
	began := time.Now()
	if err := w.runFirst(first); err != nil {
		return err
	}

	allowed := groupTime(time.Since(began))
	for time.Since(began) <= allowed {
		next := w.takeWaiting()
		if next == nil {
			break
		}
		if w.db.Shared() && next.shopID != first.shopID {
			g.leftOver = next
			break
		}

		g.jobs = append(g.jobs, next)
		if err := w.runUnderSavepoint(next); err != nil {
			return err
		}
	}
	return nil
}

// takeWaiting returns a job that is already waiting, or nil.
func (w *writer) takeWaiting() *job {
	select {
	case j := <-w.queue:
		return j
	default:
		return nil
	}
}

// runFirst runs a job with no savepoint, so its failure is the group's.
func (w *writer) runFirst(j *job) error {
	tx := w.newTx()
	err := j.call(tx)
	if !w.conn.isOpen() {
		return unavailable(err)
	}
	if err != nil {
		return err
	}
	j.topics = tx.topics
	j.tallies = tx.tallies
	return nil
}

// runUnderSavepoint gives a job's failure to that job alone. It returns an error
// only if the connection is lost, and the group with it.
func (w *writer) runUnderSavepoint(j *job) error {
	tx := w.newTx()
	j.err = tx.Try(func() error { return j.call(tx) })
	if !w.conn.isOpen() {
		return unavailable(j.err)
	}
	j.topics = tx.topics
	j.tallies = tx.tallies
	return nil
}
