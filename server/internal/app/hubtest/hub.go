// Package hubtest runs a real hub on loopback for tests, with a real database
// and a fake clock, and talks to it as its users do.
package hubtest

import (
	"bytes"
	"context"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jonboulle/clockwork"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
)

// AdminToken is the operator's token of every test hub.
const AdminToken = "op_test_0123456789abcdef"

// patience is how long a test waits for something that should happen at once.
const patience = 60 * time.Second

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
}

// Start runs a hub until the test ends. It may deliver to 127.0.0.1, and to no
// name at all.
func Start(t testing.TB, adjust ...func(*hub.Config)) *Hub {
	t.Helper()
	h := &Hub{t: t, Clock: clockwork.NewFakeClockAt(Epoch), log: &Output{}}
	h.config = hub.Config{DB: NewDatabase(t), AdminToken: AdminToken, Clock: h.Clock, Log: slog.New(slog.NewTextHandler(h.log, nil))}
	h.config.Guard.Allow = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}
	h.config.Guard.Lookup = func(_ context.Context, host string) ([]netip.Addr, error) {
		return nil, &net.DNSError{Name: host, IsNotFound: true}
	}
	for _, change := range adjust {
		change(&h.config)
	}
	h.Resume()
	t.Cleanup(func() {
		if h.Stop(); t.Failed() {
			t.Logf("the hub's log:\n%s", h.Log())
		}
	})
	return h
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
		closeClients(h.URL)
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

// NewShop makes a shop that speaks plain JSON.
func (h *Hub) NewShop(settings string) *Shop { return NewShop(h.Operator(h.t, JSON), settings) }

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
	return strings.Clone(o.text.String())
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually polls for work that the hub does in the background. check returns
// what is still wrong, or "".
func Eventually(t testing.TB, check func() string) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		wrong := check()
		if wrong == "" {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("still, after %s: %s", patience, wrong)
		}
		<-time.After(pause)
	}
}

// Samples returns the folder of public catalog files, or skips the test. They are
// other people's data, and not in the repository.
func Samples(t testing.TB) string {
	folder := os.Getenv("JISR_TEST_CATALOGS")
	if folder == "" {
		t.Skip("JISR_TEST_CATALOGS is not set")
	}
	return folder
}

// Needs skips the test if a program is missing, or fails it where
// JISR_TEST_NO_SKIPS is set, as in CI.
func Needs(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("JISR_TEST_NO_SKIPS") != "" {
			t.Fatal(err)
		} else if err != nil {
			t.Skip(err)
		}
	}
}
