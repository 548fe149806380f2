package api

import (
	"context"
	"crypto/sha256"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/jonboulle/clockwork"
)

const (
	// freeWrongKeys is how many different ones in a minute are refused at once.
	freeWrongKeys = 30
	// wrongKeyDelay is shorter than a client's timeout, so that a revoked key still hears its refusal.
	wrongKeyDelay = time.Second
	// maxDelayed bounds the requests that begin to wait in each such time. It is below the 250 streams
	// of an HTTP/2 connection, which a proxy shares with right keys.
	maxDelayed = 100
)

// WrongKeys slows guessing, by keeping back the refusal of a wrong key. The refusal itself never
// changes, and a right key never comes here.
//
// It counts for the whole hub, not by address: a proxy has one address and a guesser may have many,
// and only wrong keys pay for each other.
type WrongKeys struct {
	Clock clockwork.Clock
	Log   *slog.Logger

	mu sync.Mutex
	// free has the hashes of this minute's first wrong keys. To send one again is no guess.
	free       map[[sha256.Size]byte]bool
	warned     bool
	minuteEnds time.Time
	// delayed also counts those that have hung up, so that hanging up makes no room.
	delayed   int
	delayEnds time.Time
}

// penalty is what a wrong key costs its sender.
type penalty int

const (
	noPenalty penalty = iota
	delay
	// disconnect is for when too many are waiting already.
	disconnect
)

// exchange is what WrongKeys needs of the request that a context belongs to.
type exchange struct {
	peer        string
	isHTTP1     bool
	replyHeader http.Header
}

type exchangeKey struct{}

// Watch must wrap the hub's handler, for a guesser to be named in the log and disconnected.
func (*WrongKeys) Watch(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		current := exchange{peer: r.RemoteAddr, isHTTP1: r.ProtoMajor == 1, replyHeader: w.Header()}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), exchangeKey{}, current)))
	})
}

// slow returns when a wrong key may be refused.
func (k *WrongKeys) slow(ctx context.Context, wrongKey string) {
	current, _ := ctx.Value(exchangeKey{}).(exchange)
	due, isNews := k.count(sha256.Sum256([]byte(wrongKey)))
	if isNews {
		k.Log.WarnContext(ctx, "many wrong keys are being tried; slowing them", "from", current.peer)
	}

	switch due {
	case noPenalty:
	case delay:
		timer := k.Clock.NewTimer(wrongKeyDelay)
		defer timer.Stop()
		select {
		case <-timer.Chan():
		case <-ctx.Done():
		}
	case disconnect:
		// To close an HTTP/2 connection could fail a right key's request on it.
		if current.isHTTP1 {
			current.replyHeader.Set("Connection", "close")
		}
	}
}

// count returns a wrong key's penalty, and whether that is the first of its minute.
func (k *WrongKeys) count(hash [sha256.Size]byte) (due penalty, isNews bool) {
	k.mu.Lock()
	defer k.mu.Unlock()

	now := k.Clock.Now()
	if !now.Before(k.minuteEnds) {
		k.free = map[[sha256.Size]byte]bool{}
		k.warned = false
		k.minuteEnds = now.Add(time.Minute)
	}
	if k.free[hash] || len(k.free) < freeWrongKeys {
		k.free[hash] = true
		return noPenalty, false
	}

	isNews = !k.warned
	k.warned = true
	if !now.Before(k.delayEnds) {
		k.delayed = 0
		k.delayEnds = now.Add(wrongKeyDelay)
	}
	if k.delayed == maxDelayed {
		return disconnect, isNews
	}
	k.delayed++
	return delay, isNews
}
