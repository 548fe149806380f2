package outbox

import "sync"

// MaxInFlight caps the requests that one URL gets at once, however many
// subscriptions share it.
const MaxInFlight = 16

// endpoints counts the requests in flight to each URL.
type endpoints struct {
	mu       sync.Mutex
	inFlight map[string]int
	// wanted has the URLs for which a lane with nothing in flight is waiting.
	wanted map[string]bool
	// freed is called when such a URL has room again.
	freed func()
}

// take reserves up to count requests, and returns how many it could.
func (e *endpoints) take(url string, count int) int {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.inFlight == nil {
		e.inFlight, e.wanted = map[string]int{}, map[string]bool{}
	}
	if count = min(count, MaxInFlight-e.inFlight[url]); count == 0 {
		e.wanted[url] = true
	}
	e.inFlight[url] += count
	return count
}

func (e *endpoints) release(url string, count int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.inFlight[url] -= count; e.inFlight[url] == 0 {
		delete(e.inFlight, url)
	}
	if count > 0 && e.wanted[url] && e.freed != nil {
		delete(e.wanted, url)
		e.freed()
	}
}

func (e *endpoints) onFreed(freed func()) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.freed = freed
}
