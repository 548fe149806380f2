package netguard

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"time"
)

const (
	dialTimeout = 5 * time.Second

	// An HTTP/2 connection that is silent for pingInterval is pinged, and closed after as long again.
	// Requests share it and their timeouts leave it open, so a dead one would swallow them all.
	pingInterval = 8 * time.Second
)

// Client returns an HTTP client that dials through the guard, uses no proxy and
// follows no redirect.
func (g *Guard) Client(idlePerHost int) *http.Client {
	return &http.Client{
		Transport: byScheme{
			plain:  g.transport(idlePerHost, true),
			secure: g.transport(idlePerHost, false),
		},
		CheckRedirect: func(*http.Request, []*http.Request) error {
			return http.ErrUseLastResponse
		},
	}
}

func (g *Guard) transport(idlePerHost int, plainHTTP bool) *http.Transport {
	interval := cmp.Or(g.PingInterval, pingInterval)
	return &http.Transport{
		DialContext: func(ctx context.Context, _, hostPort string) (net.Conn, error) {
			return g.connect(ctx, hostPort, plainHTTP)
		},
		TLSClientConfig:        g.TLS.Clone(),
		TLSHandshakeTimeout:    2 * dialTimeout,
		ForceAttemptHTTP2:      true,
		HTTP2:                  &http.HTTP2Config{SendPingTimeout: interval, PingTimeout: interval},
		DisableCompression:     true,
		MaxIdleConnsPerHost:    idlePerHost,
		IdleConnTimeout:        30 * time.Second,
		MaxResponseHeaderBytes: 64 << 10,
	}
}

// connect dials only addresses that it has just checked, never the name.
func (g *Guard) connect(ctx context.Context, hostPort string, plainHTTP bool) (net.Conn, error) {
	host, portText, err := net.SplitHostPort(hostPort)
	if err != nil {
		return nil, err
	}
	port, err := strconv.ParseUint(portText, 10, 16)
	if err != nil {
		return nil, err
	}

	addresses, err := g.resolve(ctx, host, plainHTTP)
	if err != nil {
		return nil, err
	}
	if len(addresses) == 0 {
		return nil, fmt.Errorf("%s has no address", host)
	}

	var lastErr error
	for _, address := range addresses {
		conn, err := g.dial(ctx, netip.AddrPortFrom(address.Unmap(), uint16(port)))
		if err == nil {
			return conn, nil
		}
		lastErr = err
	}
	return nil, lastErr
}

func (g *Guard) dial(ctx context.Context, to netip.AddrPort) (net.Conn, error) {
	if g.Dial != nil {
		return g.Dial(ctx, to)
	}
	dialer := net.Dialer{Timeout: dialTimeout}
	return dialer.DialContext(ctx, "tcp", to.String())
}

// byScheme exists because a dialer is not told the scheme, and http may go to
// fewer places than https.
type byScheme struct {
	plain  *http.Transport
	secure *http.Transport
}

func (t byScheme) RoundTrip(req *http.Request) (*http.Response, error) {
	if req.URL.Scheme == "https" {
		return t.secure.RoundTrip(req)
	}
	return t.plain.RoundTrip(req)
}

func (t byScheme) CloseIdleConnections() {
	t.plain.CloseIdleConnections()
	t.secure.CloseIdleConnections()
}
