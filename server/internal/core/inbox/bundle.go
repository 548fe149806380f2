package inbox

import (
	"context"
	"sync"

	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// bundle is the events of a connector's requests that wait for the writer together.
// They are applied as one list, which costs far less than each on its own.
type bundle struct {
	entries []*entry
	// sealed says that the writer has begun it.
	sealed bool
	done   chan struct{}
	err    error
}

// bundles has each connection's newest bundle, until that is done.
type bundles struct {
	mu     sync.Mutex
	newest map[int64]*bundle
}

// join adds entries to a bundle. If that is new, its caller writes it, once the
// bundle ahead (which may be nil) is done: requests gather during each commit.
func (all *bundles) join(connectionID int64, entries []*entry) (b, ahead *bundle, first bool) {
	all.mu.Lock()
	defer all.mu.Unlock()
	b = all.newest[connectionID]
	if full := b != nil && len(b.entries)+len(entries) > eventsPerWrite; b == nil || b.sealed || full {
		if all.newest == nil {
			all.newest = map[int64]*bundle{}
		}
		if !full {
			ahead = b
		}
		b, first = &bundle{done: make(chan struct{})}, true
		all.newest[connectionID] = b
	}
	b.entries = append(b.entries, entries...)
	return b, ahead, first
}

func (all *bundles) seal(b *bundle) {
	all.mu.Lock()
	defer all.mu.Unlock()
	b.sealed = true
}

func (all *bundles) finish(connectionID int64, b *bundle) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if close(b.done); all.newest[connectionID] == b {
		delete(all.newest, connectionID)
	}
}

// applyBundled returns once the entries are durable, or have all failed.
func (in *Inbox) applyBundled(ctx context.Context, caller *shop.Caller, entries []*entry) error {
	b, ahead, first := in.bundles.join(caller.ConnectionID, entries)
	if !first {
		<-b.done
		return b.err
	}
	defer in.bundles.finish(caller.ConnectionID, b)
	if ahead != nil {
		<-ahead.done
	}
	// The others in the bundle must not fail because this caller has gone.
	b.err = in.Changes.Write(context.WithoutCancel(ctx), caller, func(tx *change.Tx) error {
		in.bundles.seal(b)
		return applyAll(tx, canonical, b.entries)
	})
	return b.err
}
