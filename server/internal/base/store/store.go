package store

import (
	"context"
	"crypto/rand"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jonboulle/clockwork"

	"github.com/jisr-hub/jisr/server/internal/base/crypt"
)

// There is a reader for each processor, within these bounds.
const (
	minReaders = 4
	maxReaders = 16
)

// maxQueueTime keeps calls from piling up behind a server that has gone silent.
const maxQueueTime = 3 * beginTimeout

// NoShop is the shop of a write that touches no shop's rules.
const NoShop int64 = 0

// DB is an open database.
type DB struct {
	Clock clockwork.Clock
	// OnTally, if it is set before the first write, hears of what has been committed.
	OnTally func(what Tally, total int64)
	// JustEncrypted says that its secrets were plain until it was opened.
	JustEncrypted bool

	// key is nil if secrets are stored plain.
	key    *crypt.Key
	engine *engine
	pool   *database
	// readers has the connections that no Read is using.
	readers chan *conn
	writers []*writer
	signals signals
	// checkpointDue says that a group has ended since the last checkpoint.
	checkpointDue atomic.Bool
	// replicaID tells this process's signals from other replicas'.
	replicaID string

	closing    <-chan struct{}
	stop       context.CancelFunc
	background sync.WaitGroup
}

// Open is OpenWithKey with no key.
func Open(ctx context.Context, name string, clock clockwork.Clock) (*DB, error) {
	return OpenWithKey(ctx, name, clock, nil)
}

// OpenWithKey opens a SQLite file or a postgres:// URL, creating, migrating and encrypting it as
// needed. It refuses, and leaves unchanged, a database whose secrets need another key. It refuses
// a SQLite file that is open already, here or in another process.
func OpenWithKey(ctx context.Context, name string, clock clockwork.Clock, key *crypt.Key) (*DB, error) {
	e := engineOf(name)
	encryption := keyChange{from: nil, to: key}
	pool, err := e.openMigrated(ctx, name, e.inspectKey(encryption.accept))
	if err != nil {
		return nil, err
	}
	encrypted, err := encryption.run(ctx, e, pool)
	if err != nil {
		return nil, errors.Join(openError(name, err), pool.Close())
	}

	db := start(e, pool, clock, key)
	db.JustEncrypted = encrypted
	return db, nil
}

// start starts the writers of a database that is migrated.
func start(e *engine, pool *database, clock clockwork.Clock, key *crypt.Key) *DB {
	untilClosed, stop := context.WithCancel(context.Background())
	db := &DB{
		Clock:     clock,
		key:       key,
		engine:    e,
		pool:      pool,
		readers:   newReaders(e, pool),
		replicaID: rand.Text(),
		closing:   untilClosed.Done(),
		stop:      stop,
	}

	for range e.writers {
		w := newWriter(db)
		db.writers = append(db.writers, w)
		db.background.Go(w.run)
	}
	if e.shared {
		db.background.Go(func() { db.listenToReplicas(untilClosed) })
	} else {
		db.background.Go(func() { db.runCheckpoints(untilClosed) })
	}
	return db
}

func newReaders(e *engine, pool *database) chan *conn {
	count := min(max(runtime.GOMAXPROCS(0), minReaders), maxReaders)
	readers := make(chan *conn, count)
	for range count {
		readers <- newConn(e, pool, e.readerSetup)
	}
	return readers
}

// Shared reports whether other replicas may be using the database.
func (db *DB) Shared() bool { return db.engine.shared }

// Unguarded reports a SQLite file on a system that cannot keep a second hub off it.
func (db *DB) Unguarded() bool { return !db.Shared() && !db.pool.lock.Enforced }

// Close waits for transactions in progress and closes the database.
func (db *DB) Close() error {
	db.stop()
	db.background.Wait()
	for range cap(db.readers) {
		reader := <-db.readers
		reader.discard()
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
	case <-db.queueTimeout():
		return unavailable(errQueued)
	}
	defer func() { db.readers <- reader }()

	if err := reader.begin(db.engine.beginRead); err != nil {
		return err
	}
	defer reader.rollback()
	return fn(db.newTx(reader))
}

// Write runs fn as a transaction, and returns once it is durable. An error from
// fn undoes all that fn wrote. Writes for one shop never overlap, so fn may read,
// decide and write with no further lock. fn must not block or call Write.
func (db *DB) Write(ctx context.Context, shopID int64, fn func(*Tx) error) error {
	j := &job{shopID: shopID, fn: fn, done: make(chan struct{})}
	select {
	case db.writerOf(shopID).queue <- j:
	case <-db.closing:
		return unavailable(errClosed)
	case <-ctx.Done():
		return ctx.Err()
	case <-db.queueTimeout():
		return unavailable(errQueued)
	}

	// Once begun it is seen through, so that the caller knows the outcome.
	<-j.done
	return j.err
}

func (db *DB) writerOf(shopID int64) *writer {
	return db.writers[uint64(shopID)%uint64(len(db.writers))]
}

// queueTimeout fires when a call has waited too long for a connection. On SQLite it never does.
func (db *DB) queueTimeout() <-chan time.Time {
	if db.Shared() {
		return time.After(maxQueueTime)
	}
	return nil
}

// Query is Read for a function that returns a value.
func Query[T any](ctx context.Context, db *DB, fn func(*Tx) (T, error)) (T, error) {
	var value T
	err := db.Read(ctx, func(tx *Tx) error {
		var err error
		value, err = fn(tx)
		return err
	})
	return value, err
}

// Update is Write for a function that returns a value.
func Update[T any](ctx context.Context, db *DB, shopID int64, fn func(*Tx) (T, error)) (T, error) {
	var value T
	err := db.Write(ctx, shopID, func(tx *Tx) error {
		var err error
		value, err = fn(tx)
		return err
	})
	return value, err
}
