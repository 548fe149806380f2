// Package change is how a rule writes: in one transaction with the record of
// what it changed and the deliveries which that causes.
//
// Each shop has a log of its own, numbered by sequence from 1. A shop's writes never
// overlap, so its sequences commit in order, and a cursor, which is a sequence, can skip
// no late commit. Only a restore leaves a gap (gaps.go). Old changes are dropped only from
// the front: a log that has dropped 1 to 40 and holds 41 to 90 accepts the cursors 40 to 90.
//
// # Fan-out
//
// A write's changes times its shop's subscriptions can be any number of deliveries, and all
// shops share the writer. So a write queues the connector's, and up to deliveriesPerWrite
// others. If more are owed, it commits the place at which it stopped together with its changes,
// and later writes go on from there, reading the log. The invariant is that every delivery of a
// committed change is either stored or lies after that place, so a crash loses none, and each
// subscription is given the changes in order.
package change

import (
	"context"
	"errors"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Log opens the transactions in which things change.
type Log struct {
	DB     *store.DB
	Outbox *outbox.Outbox
}

// Tx is a write by one actor in one shop.
type Tx struct {
	*store.Tx
	Shop  shop.Shop
	Actor *jisrv1.Actor

	changes []*jisrv1.Change
	atEnd   []func() error
	// owesDeliveries says that the fan-out of its changes was left unfinished.
	owesDeliveries bool
}

// Outcome is what became of an event or a row that was not refused.
type Outcome struct {
	// Skipped says why nothing was done, or is "".
	Skipped string
	// Wait says that what it is about has not come yet, and to try again when it does.
	Wait     bool
	Warnings []fault.Warning
}

// Write runs fn, and commits what it records together with what it wrote.
func (l *Log) Write(ctx context.Context, caller *shop.Caller, fn func(*Tx) error) error {
	tx := &Tx{Shop: caller.Shop, Actor: caller.Actor()}
	err := l.DB.Write(ctx, caller.Shop.ID, func(inner *store.Tx) error {
		tx.Tx = inner
		return l.run(tx, fn)
	})
	if err != nil {
		return err
	}

	if tx.owesDeliveries {
		l.awaitFanOut(ctx, caller.Shop, tx.lastSequence())
	}
	return nil
}

// WriteIn is Write inside a write of the caller's shop that has begun.
func (l *Log) WriteIn(inner *store.Tx, caller *shop.Caller, fn func(*Tx) error) error {
	return l.run(&Tx{Tx: inner, Shop: caller.Shop, Actor: caller.Actor()}, fn)
}

func (l *Log) run(tx *Tx, fn func(*Tx) error) error {
	if err := fn(tx); err != nil {
		return err
	}
	for _, finish := range tx.atEnd {
		if err := finish(); err != nil {
			return err
		}
	}

	if len(tx.changes) == 0 {
		return nil
	}
	if err := appendChanges(tx); err != nil {
		return err
	}
	finished, err := l.startFanOut(tx)
	tx.owesDeliveries = !finished
	return err
}

// lastSequence is that of the last change that the transaction has logged.
func (tx *Tx) lastSequence() int64 {
	return tx.changes[len(tx.changes)-1].GetSequence()
}

// TryOrUndo runs fn, and if it fails undoes all that it wrote and recorded.
func (tx *Tx) TryOrUndo(fn func() error) error {
	recorded := len(tx.changes)
	err := tx.Try(fn)
	if err != nil {
		tx.changes = tx.changes[:recorded]
	}
	return err
}

// errUndo is how DryRun has a function that succeeded undone.
var errUndo = errors.New("undone after a dry run")

// DryRun runs fn, and then undoes all that it wrote and recorded.
func (tx *Tx) DryRun(fn func(*Tx) error) error {
	err := tx.Try(func() error {
		scratch := &Tx{Tx: tx.Tx, Shop: tx.Shop, Actor: tx.Actor}
		if err := fn(scratch); err != nil {
			return err
		}
		return errUndo
	})

	// If the undoing itself fails, errUndo comes back inside an Unavailable fault.
	if errors.Is(err, errUndo) && !fault.Is(err, fault.Unavailable) {
		return nil
	}
	return err
}

// AtEnd runs finish once the write's own function has succeeded, for work that is
// cheaper done once than for each event.
func (tx *Tx) AtEnd(finish func() error) {
	tx.atEnd = append(tx.atEnd, finish)
}

// Record notes a change. The states must not be modified afterwards.
func (tx *Tx) Record(topic, subject string, previous, current *jisrv1.State) {
	tx.changes = append(tx.changes, &jisrv1.Change{
		Topic:      topic,
		Subject:    subject,
		OccurredAt: timestamppb.New(tx.Now),
		Actor:      tx.Actor,
		Previous:   previous,
		Current:    current,
	})
}
