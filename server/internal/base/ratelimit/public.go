package ratelimit

import (
	"sync"
	"time"

	"github.com/jonboulle/clockwork"
)

// visitorShares is how many visitors it takes to use up a key's calls.
const visitorShares = 10

// Public limits a key that many visitors share, and gives none of them more than a part of its calls.
//
// It counts in memory even among replicas: anyone may call with such a key, and must not be able to
// make the database write. It keeps only the calls that it admits, so the limit bounds its memory too.
type Public struct {
	// PerMinute is the calls allowed for a key; 0 allows all.
	PerMinute int
	Clock     clockwork.Clock

	mu       sync.Mutex
	keys     recentCalls
	visitors recentCalls
}

// Take is Limiter's. A visitor of "" may be many, and so is held only to the key's limit.
func (p *Public) Take(key, visitor string) error {
	if p.PerMinute == 0 {
		return nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()

	now := p.Clock.Now()
	share := max(1, p.PerMinute/visitorShares)
	keyAndVisitor := key + " " + visitor
	if wait := p.visitors.wait(keyAndVisitor, share, now); wait > 0 {
		return refusal(share, "minute from one address", wait)
	}
	if wait := p.keys.wait(key, p.PerMinute, now); wait > 0 {
		return refusal(p.PerMinute, "minute", wait)
	}

	until := now.Add(time.Minute)
	p.keys.add(key, now, until)
	if visitor != "" {
		p.visitors.add(keyAndVisitor, now, until)
	}
	return nil
}
