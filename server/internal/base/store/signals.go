package store

import (
	"context"
	"slices"
	"sync"
	"time"
)

// pollInterval is the longest that a watcher sleeps, so that a lost signal
// delays work and never strands it.
const pollInterval = time.Second

// signals has this process's watchers, by topic.
type signals struct {
	mu       sync.Mutex
	watchers map[string][]*Watcher
}

func (s *signals) add(w *Watcher) {
	s.mu.Lock()
	defer s.mu.Unlock()

	if s.watchers == nil {
		s.watchers = map[string][]*Watcher{}
	}
	s.watchers[w.topic] = append(s.watchers[w.topic], w)
}

func (s *signals) remove(w *Watcher) {
	s.mu.Lock()
	defer s.mu.Unlock()

	others := slices.DeleteFunc(s.watchers[w.topic], func(other *Watcher) bool { return other == w })
	if len(others) == 0 {
		delete(s.watchers, w.topic)
		return
	}
	s.watchers[w.topic] = others
}

func (s *signals) raise(topics []string) {
	s.mu.Lock()
	defer s.mu.Unlock()

	for _, topic := range topics {
		for _, watcher := range s.watchers[topic] {
			watcher.Wake()
		}
	}
}

// Signal wakes the topic's watchers once the transaction has committed.
func (tx *Tx) Signal(topic string) {
	if !slices.Contains(tx.topics, topic) {
		tx.topics = append(tx.topics, topic)
	}
}

// Watcher waits for commits that signal one topic.
type Watcher struct {
	db    *DB
	topic string
	wake  chan struct{}
}

// Watch starts watching a topic. Call it before the first look at the database,
// so that no commit falls between the two, and call Stop when done.
func (db *DB) Watch(topic string) *Watcher {
	watcher := &Watcher{db: db, topic: topic, wake: make(chan struct{}, 1)}
	db.signals.add(watcher)
	return watcher
}

// Stop ends the watch.
func (w *Watcher) Stop() { w.db.signals.remove(w) }

// Wake ends the current Wait, or the next.
func (w *Watcher) Wake() {
	select {
	case w.wake <- struct{}{}:
	default:
	}
}

// Wait returns when it is worth looking again: on a signal, at until (if that
// is not zero), or after the poll interval. It returns false once ctx has ended.
func (w *Watcher) Wait(ctx context.Context, until time.Time) bool {
	var due <-chan time.Time
	if !until.IsZero() {
		timer := w.db.Clock.NewTimer(w.db.Clock.Until(until))
		defer timer.Stop()
		due = timer.Chan()
	}

	select {
	case <-w.wake:
	case <-due:
	case <-time.After(pollInterval):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
