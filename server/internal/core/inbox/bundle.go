package inbox

import (
	"context"
	"slices"
	"sync"

	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// bundle is the events of a connector's requests that wait for the writer together.
// They are applied as one list, which costs far less than each on its own.
type bundle struct {
	// entries and sealed change only under the bundler's lock.
	entries []*entry
	// sealed says that the writer has begun it.
	sealed bool

	// done is closed once the bundle has committed, or has failed with err.
	done chan struct{}
	err  error
}

// bundler has each connection's newest bundle, until that is done.
type bundler struct {
	mu     sync.Mutex
	newest map[int64]*bundle
}

// membership is a request's place in a bundle.
type membership struct {
	bundle *bundle
	// leads says that the request started the bundle, and so must write it.
	leads bool
	// ahead is the bundle that the leader waits for first, or nil.
	ahead *bundle
}

// applyBundled returns once the entries are durable, or have all failed.
func (in *Inbox) applyBundled(ctx context.Context, caller *shop.Caller, entries []*entry) error {
	member := in.bundler.join(caller.ConnectionID, entries)
	b := member.bundle
	if !member.leads {
		<-b.done
		return b.err
	}

	defer in.bundler.finish(caller.ConnectionID, b)
	if member.ahead != nil {
		<-member.ahead.done
	}

	// The others in the bundle must not fail because this caller has gone.
	b.err = in.Changes.Write(context.WithoutCancel(ctx), caller, func(tx *change.Tx) error {
		in.bundler.seal(b)
		return in.applyEvents(tx, b.entries)
	})
	return b.err
}

// join adds entries to the connection's newest bundle, or starts one with them.
func (bu *bundler) join(connectionID int64, entries []*entry) membership {
	bu.mu.Lock()
	defer bu.mu.Unlock()

	newest := bu.newest[connectionID]
	switch {
	case newest == nil || len(newest.entries)+len(entries) > eventsPerWrite:
		return membership{bundle: bu.start(connectionID, entries), leads: true}
	case newest.sealed:
		// Waiting for it lets more requests gather during its commit.
		return membership{bundle: bu.start(connectionID, entries), leads: true, ahead: newest}
	default:
		newest.entries = append(newest.entries, entries...)
		return membership{bundle: newest}
	}
}

// start makes the connection's newest bundle. The lock must be held.
func (bu *bundler) start(connectionID int64, entries []*entry) *bundle {
	if bu.newest == nil {
		bu.newest = map[int64]*bundle{}
	}
	b := &bundle{entries: slices.Clone(entries), done: make(chan struct{})}
	bu.newest[connectionID] = b
	return b
}

func (bu *bundler) seal(b *bundle) {
	bu.mu.Lock()
	defer bu.mu.Unlock()

	b.sealed = true
}

// finish wakes all that wait for the bundle.
func (bu *bundler) finish(connectionID int64, b *bundle) {
	bu.mu.Lock()
	defer bu.mu.Unlock()

	close(b.done)
	if bu.newest[connectionID] == b {
		delete(bu.newest, connectionID)
	}
}
