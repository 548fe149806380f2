package netguard_test

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"sync/atomic"
	"testing"
	"time"
)

// silenceable is a connection that can go dead without closing, as behind a router that has forgotten it.
type silenceable struct {
	net.Conn
	silent *atomic.Bool
}

func (c silenceable) Write(data []byte) (int, error) {
	if c.silent.Load() {
		return io.Discard.Write(data)
	}
	return c.Conn.Write(data)
}

func TestADeadHTTP2ConnectionIsNoticedAndReplaced(t *testing.T) {
	// The first connection dies under the request for /last-words.
	var silent atomic.Bool
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/last-words" {
			silent.Store(true)
			<-r.Context().Done()
		}
	}))
	server.EnableHTTP2 = true
	server.StartTLS()
	defer server.Close()
	defer server.CloseClientConnections()

	var dials atomic.Int32
	guard := (&network{names: map[string][]string{"example.com": {public}}}).guard()
	guard.TLS = server.Client().Transport.(*http.Transport).TLSClientConfig
	guard.PingInterval = 500 * time.Millisecond
	guard.Dial = func(context.Context, netip.AddrPort) (net.Conn, error) {
		conn, err := net.Dial("tcp", server.Listener.Addr().String())
		if err != nil || dials.Add(1) > 1 {
			return conn, err
		}
		return silenceable{Conn: conn, silent: &silent}, nil
	}
	client := guard.Client(1)
	client.Timeout = 20 * time.Second

	res, err := client.Get("https://example.com/last-words")
	if err == nil {
		res.Body.Close()
	}
	wantError(t, "a request on a dead connection", err, "connection lost")

	res, err = client.Get("https://example.com/")
	if err != nil {
		t.Fatal(err)
	}
	res.Body.Close()
	if res.ProtoMajor != 2 || dials.Load() != 2 {
		t.Errorf("the next request went over %s, after %d dials", res.Proto, dials.Load())
	}
}
