// Package netguard keeps webhooks away from the hub's own network. An address
// is checked when its URL is saved, and again when it is dialled, since a name
// can be pointed elsewhere in between.
package netguard

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

const (
	lookupTimeout = 5 * time.Second
	dialTimeout   = 5 * time.Second
)

// Guard decides where webhooks may go. The zero value allows public https only.
type Guard struct {
	// Allow lists networks that may be reached whatever their kind, over http too.
	Allow []netip.Prefix
	// Lookup and Dial default to the system's.
	Lookup func(ctx context.Context, host string) ([]netip.Addr, error)
	Dial   func(ctx context.Context, to netip.AddrPort) (net.Conn, error)
	// TLS defaults to the system's roots.
	TLS *tls.Config
}

// refusal says why an address may not be reached. It reads on from the URL.
type refusal string

func (r refusal) Error() string { return "the URL " + string(r) }

// CheckURL returns a fault that names field unless webhooks may go to the URL.
// A lookup that merely fails lets it through: dialling checks again.
func (g *Guard) CheckURL(ctx context.Context, field, text string) error {
	target, err := url.Parse(text)
	if err != nil || target.Hostname() == "" || target.Scheme != "https" && target.Scheme != "http" {
		return fault.Field(field, "must be a full https:// address, not %s.", fault.Quote(text))
	}
	if target.User != nil {
		return fault.Field(field, "must not hold a user name or password: webhooks are signed instead.")
	}
	if port, err := strconv.ParseUint(target.Port(), 10, 16); target.Port() != "" && (err != nil || port == 0) {
		return fault.Field(field, "has a port that is not between 1 and 65535.")
	}
	plain := target.Scheme == "http"
	_, err = g.resolve(ctx, target.Hostname(), plain)
	if reason, ok := errors.AsType[refusal](err); ok {
		return fault.Field(field, "%s.", string(reason))
	}
	if failure, ok := errors.AsType[*net.DNSError](err); ok && failure.IsNotFound {
		return fault.Field(field, "names a host that does not exist: %s.", fault.Quote(target.Hostname()))
	}
	if err != nil && plain {
		return fault.Field(field, "%s.", string(notHTTPS))
	}
	return nil
}

const notHTTPS refusal = "must use https"

// Some resolvers read 2130706433, 0x7f.1 and 127.1 as addresses.
var endsInNumber = regexp.MustCompile(`(?i)(^|\.)(\d+|0x[0-9a-f]*)\.?$`)

// resolve returns the host's addresses, if every one of them may be reached.
func (g *Guard) resolve(ctx context.Context, host string, plain bool) ([]netip.Addr, error) {
	if plain && len(g.Allow) == 0 {
		return nil, notHTTPS
	}
	addresses, err := g.lookup(ctx, host)
	if err != nil {
		return nil, err
	}
	for _, address := range addresses {
		address = address.Unmap().WithZone("")
		if slices.ContainsFunc(g.Allow, func(network netip.Prefix) bool { return network.Contains(address) }) {
			continue
		}
		if kind := kindOf(address); kind != "" {
			return nil, refusal(fmt.Sprintf("leads to %s address; it must be a public https:// endpoint", kind))
		}
		if plain {
			return nil, notHTTPS
		}
	}
	return addresses, nil
}

func (g *Guard) lookup(ctx context.Context, host string) ([]netip.Addr, error) {
	if address, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{address}, nil
	}
	if endsInNumber.MatchString(host) {
		return nil, refusal("has a host that is neither a name nor a plain IP address")
	}
	if strings.HasSuffix("."+strings.ToLower(strings.TrimSuffix(host, ".")), ".localhost") {
		return []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1})}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	if g.Lookup != nil {
		return g.Lookup(ctx, host)
	}
	return net.DefaultResolver.LookupNetIP(ctx, "ip", host)
}

// connect dials only addresses that it has just checked, never the name.
func (g *Guard) connect(ctx context.Context, hostPort string, plain bool) (net.Conn, error) {
	host, portText, err := net.SplitHostPort(hostPort)
	if err != nil {
		return nil, err
	}
	port, err := strconv.ParseUint(portText, 10, 16)
	if err != nil {
		return nil, err
	}
	addresses, err := g.resolve(ctx, host, plain)
	if err != nil {
		return nil, err
	}
	err = fmt.Errorf("%s has no address", host)
	for _, address := range addresses {
		var conn net.Conn
		if conn, err = g.dial(ctx, netip.AddrPortFrom(address.Unmap(), uint16(port))); err == nil {
			return conn, nil
		}
	}
	return nil, err
}

func (g *Guard) dial(ctx context.Context, to netip.AddrPort) (net.Conn, error) {
	if g.Dial != nil {
		return g.Dial(ctx, to)
	}
	return (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, "tcp", to.String())
}

// Client returns an HTTP client that dials through the guard, uses no proxy and
// follows no redirect.
func (g *Guard) Client(idlePerHost int) *http.Client {
	transport := func(plain bool) *http.Transport {
		return &http.Transport{
			DialContext: func(ctx context.Context, _, hostPort string) (net.Conn, error) {
				return g.connect(ctx, hostPort, plain)
			},
			TLSClientConfig:        g.TLS.Clone(),
			TLSHandshakeTimeout:    2 * dialTimeout,
			ForceAttemptHTTP2:      true,
			DisableCompression:     true,
			MaxIdleConnsPerHost:    idlePerHost,
			IdleConnTimeout:        30 * time.Second,
			MaxResponseHeaderBytes: 64 << 10,
		}
	}
	return &http.Client{
		Transport:     byScheme{plain: transport(true), secure: transport(false)},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// byScheme exists because a dialer is not told the scheme, and http may go to
// fewer places than https.
type byScheme struct{ plain, secure *http.Transport }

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
