package outbox

import "sync"

// MaxInFlight caps the requests that one URL gets at once, however many
// subscriptions share it.
const MaxInFlight = 16

// limiter hands out each URL's MaxInFlight slots. Its zero value is ready to use.
type limiter struct {
	mu sync.Mutex
	// held counts the slots in use, by URL.
	held map[string]int
	// awaited has the URLs for which someone asked and got no slot.
	awaited map[string]bool
	// onFree is called when such a URL has a free slot again.
	onFree func()
}

// acquire takes up to wanted slots, and returns how many it could. It never waits.
func (l *limiter) acquire(url string, wanted int) int {
	l.mu.Lock()
	defer l.mu.Unlock()

	if l.held == nil {
		l.held = map[string]int{}
		l.awaited = map[string]bool{}
	}

	granted := min(wanted, MaxInFlight-l.held[url])
	if granted == 0 {
		l.awaited[url] = true
	}
	l.held[url] += granted
	return granted
}

// release gives slots back.
func (l *limiter) release(url string, count int) {
	if count == 0 {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()

	l.held[url] -= count
	if l.held[url] == 0 {
		delete(l.held, url)
	}

	if l.awaited[url] && l.onFree != nil {
		delete(l.awaited, url)
		l.onFree()
	}
}

func (l *limiter) setOnFree(onFree func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.onFree = onFree
}
