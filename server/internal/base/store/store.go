// Package store runs transactions: reads on a pool, and writes through a
// writer that commits all waiting work as a group. The SQL itself lives with the
// rules, and keeps to what SQLite and PostgreSQL have in common.
package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jonboulle/clockwork"
)

// DB is an open database.
type DB struct {
	Clock clockwork.Clock
	// OnTally, if it is set before the first write, hears of what has been committed.
	OnTally func(what Tally, total int64)

	engine  *engine
	pool    *sql.DB
	readers chan *conn
	// jobs has a queue for each writer.
	jobs    []chan *job
	closing <-chan struct{}
	stop    func()
	writing sync.WaitGroup
	signals signals
	written atomic.Bool
	// id tells this process's signals from other replicas'.
	id string
}

// Open opens a SQLite file or a postgres:// URL, creating and migrating it as needed.
func Open(ctx context.Context, name string, clock clockwork.Clock) (*DB, error) {
	e := engineOf(name)
	pool, err := e.openMigrated(ctx, name)
	if err != nil {
		return nil, err
	}
	open, stop := context.WithCancel(context.Background())
	db := &DB{
		Clock: clock, engine: e, pool: pool, closing: open.Done(), stop: stop, id: rand.Text(),
		readers: make(chan *conn, min(max(4, runtime.GOMAXPROCS(0)), 16)),
	}
	for range cap(db.readers) {
		db.readers <- &conn{engine: e, pool: pool, setup: e.readerSetup}
	}
	for range e.writers {
		jobs := make(chan *job)
		db.jobs = append(db.jobs, jobs)
		db.writing.Go(func() { db.write(&conn{engine: e, pool: pool, setup: e.writerSetup}, jobs) })
	}
	if e.shared {
		db.writing.Go(func() { db.listen(open) })
	} else {
		db.writing.Go(func() { db.checkpoint(open) })
	}
	return db, nil
}

// Shared reports whether other replicas may be using the database.
func (db *DB) Shared() bool { return db.engine.shared }

// Close waits for transactions in progress and closes the database.
func (db *DB) Close() error {
	db.stop()
	db.writing.Wait()
	for range cap(db.readers) {
		(<-db.readers).discard()
	}
	return db.pool.Close()
}

// Read runs fn on one snapshot of the database. fn must not call Read or Write.
func (db *DB) Read(ctx context.Context, fn func(*Tx) error) error {
	var reader *conn
	select {
	case reader = <-db.readers:
	case <-db.closing:
		return unavailable(errClosed)
	case <-ctx.Done():
		return ctx.Err()
	case <-db.impatience():
		return unavailable(errQueued)
	}
	defer func() { db.readers <- reader }()
	if err := reader.begin(db.engine.beginRead); err != nil {
		return err
	}
	defer reader.rollback()
	return fn(db.newTx(reader))
}

var errQueued = errors.New("every connection has been busy for too long")

// impatience keeps calls from piling up behind a server that has gone silent.
func (db *DB) impatience() <-chan time.Time {
	if db.Shared() {
		return time.After(3 * beginTimeout)
	}
	return nil
}

// Query is Read for a function that returns a value.
func Query[T any](ctx context.Context, db *DB, fn func(*Tx) (T, error)) (value T, err error) {
	err = db.Read(ctx, func(tx *Tx) (err error) {
		value, err = fn(tx)
		return err
	})
	return value, err
}

// Update is Write for a function that returns a value.
func Update[T any](ctx context.Context, db *DB, shopID int64, fn func(*Tx) (T, error)) (value T, err error) {
	err = db.Write(ctx, shopID, func(tx *Tx) (err error) {
		value, err = fn(tx)
		return err
	})
	return value, err
}
