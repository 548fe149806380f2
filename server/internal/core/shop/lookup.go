package shop

import (
	"context"
	"sync"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

const (
	// maxKeysPerRead keeps one read short.
	maxKeysPerRead = 256
	// maxReads leaves readers for other work. It is not 1, so that one dead connection stops nobody else.
	maxReads = 2
)

// lookup finds rows by their keys, with one read for all the keys that wait together. So a flood
// of wrong keys takes few of the database's readers, and a right one does not queue behind each.
// A key's read always begins after it was asked for, so the answer is never stale.
type lookup[K comparable, V any] struct {
	db   *store.DB
	read func(*store.Tx, []K) (map[K]V, error)
	// reading has an element for each read in progress.
	reading chan struct{}

	mu sync.Mutex
	// open is the group that a key may still join, or nil.
	open *keyGroup[K, V]
}

// keyGroup is the keys of one read. found and err are set once done is closed.
type keyGroup[K comparable, V any] struct {
	keys  []K
	done  chan struct{}
	found map[K]V
	err   error
}

func newLookup[K comparable, V any](db *store.DB, read func(*store.Tx, []K) (map[K]V, error)) *lookup[K, V] {
	return &lookup[K, V]{db: db, read: read, reading: make(chan struct{}, maxReads)}
}

// find returns a key's value, or ErrUnknownKey.
func (l *lookup[K, V]) find(ctx context.Context, key K) (V, error) {
	var none V
	group, isFirst := l.join(key)
	if isFirst {
		// The others need the answer even if this caller has gone.
		l.readGroup(context.WithoutCancel(ctx), group)
	}

	select {
	case <-group.done:
	case <-ctx.Done():
		return none, ctx.Err()
	}
	if group.err != nil {
		return none, group.err
	}
	value, found := group.found[key]
	if !found {
		return none, ErrUnknownKey
	}
	return value, nil
}

func (l *lookup[K, V]) join(key K) (group *keyGroup[K, V], isFirst bool) {
	l.mu.Lock()
	defer l.mu.Unlock()

	if l.open == nil || len(l.open.keys) == maxKeysPerRead {
		l.open = &keyGroup[K, V]{done: make(chan struct{})}
	}
	l.open.keys = append(l.open.keys, key)
	return l.open, len(l.open.keys) == 1
}

func (l *lookup[K, V]) readGroup(ctx context.Context, group *keyGroup[K, V]) {
	defer close(group.done)
	l.reading <- struct{}{}
	defer func() { <-l.reading }()

	l.mu.Lock()
	if l.open == group {
		l.open = nil
	}
	l.mu.Unlock()

	group.found, group.err = store.Query(ctx, l.db, func(tx *store.Tx) (map[K]V, error) {
		return l.read(tx, group.keys)
	})
}
