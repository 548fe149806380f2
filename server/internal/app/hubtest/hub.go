package hubtest

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"testing"
	"time"

	"github.com/jonboulle/clockwork"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
)

// AdminToken is the operator's token of every test hub.
const AdminToken = "op_test_0123456789abcdef"

// Epoch is where the fake clock starts.
var Epoch = time.Date(2026, 6, 20, 12, 0, 0, 0, time.UTC)

// Hub is a running hub.
type Hub struct {
	URL   string
	Clock *clockwork.FakeClock

	t      testing.TB
	config hub.Config
	log    *Output
	stop   func()
	// db is the test's own way into the hub's database.
	db *sql.DB
}

// Start runs a hub until the test ends. It may deliver to 127.0.0.1, and to no
// name at all.
func Start(t testing.TB, adjustments ...func(*hub.Config)) *Hub {
	t.Helper()
	h := &Hub{t: t, Clock: clockwork.NewFakeClockAt(Epoch), log: &Output{}}
	h.config = hub.Config{
		DB:         newMigratedDatabase(t),
		AdminToken: AdminToken,
		Clock:      h.Clock,
		Log:        slog.New(slog.NewTextHandler(h.log, nil)),
	}
	h.config.Guard.Allow = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}
	h.config.Guard.Lookup = findNoHost
	h.config.Guard.Dial = dialOwnServers
	for _, adjust := range adjustments {
		adjust(&h.config)
	}
	h.db = h.SQL()

	h.Resume()
	t.Cleanup(func() {
		h.Stop()
		if t.Failed() {
			t.Logf("the hub's log:\n%s", h.Log())
		}
	})
	return h
}

func findNoHost(_ context.Context, host string) ([]netip.Addr, error) {
	return nil, &net.DNSError{Name: host, IsNotFound: true}
}

// dialOwnServers keeps a test on 127.0.0.1, even if the address guard has a fault.
func dialOwnServers(ctx context.Context, to netip.AddrPort) (net.Conn, error) {
	if to.Addr().String() != "127.0.0.1" {
		return nil, fmt.Errorf("a test may not dial %s", to)
	}
	return new(net.Dialer).DialContext(ctx, "tcp", to.String())
}

// Resume starts a stopped hub again on its database, at a new address.
func (h *Hub) Resume() {
	h.t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(h.t, err)
	running, err := hub.Open(context.Background(), h.config)
	Must(h.t, err)

	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error, 1)
	go func() { served <- running.Serve(ctx, listener, nil) }()

	h.URL = "http://" + listener.Addr().String()
	h.stop = sync.OnceFunc(func() {
		closeTransports(h.URL)
		cancel()
		Must(h.t, <-served)
		Must(h.t, running.Close())
	})
}

// Replica starts another hub on the same database and clock.
func (h *Hub) Replica() *Hub {
	other := *h
	other.Resume()
	h.t.Cleanup(other.Stop)
	return &other
}

// Stop shuts the hub down as a signal would.
func (h *Hub) Stop() { h.stop() }

// Log returns all that the hub has logged.
func (h *Hub) Log() string { return h.log.String() }

// Operator returns a client with the operator's token.
func (h *Hub) Operator(t testing.TB, protocol Protocol) *Client {
	return &Client{T: t, URL: &h.URL, Key: AdminToken, Protocol: protocol}
}

// Output collects text from several goroutines.
type Output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *Output) Write(text []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(text)
}

func (o *Output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}
