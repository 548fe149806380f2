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
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

const lookupTimeout = 5 * time.Second

// Guard decides where webhooks may go. The zero value allows public https only.
type Guard struct {
	// Allow lists networks that may be reached whatever their kind, over http too.
	Allow []netip.Prefix
	// Lookup and Dial default to the system's.
	Lookup func(ctx context.Context, host string) ([]netip.Addr, error)
	Dial   func(ctx context.Context, to netip.AddrPort) (net.Conn, error)
	// TLS defaults to the system's roots.
	TLS *tls.Config
	// PingInterval is shortened by tests.
	PingInterval time.Duration
}

// refusal says why an address may not be reached. It reads on from the URL.
type refusal string

func (r refusal) Error() string { return "the URL " + string(r) }

const (
	errNotHTTPS    refusal = "must use https"
	errNumericHost refusal = "has a host that is neither a name nor a plain IP address"
)

// CheckURL returns a fault that names field unless webhooks may go to the URL.
// A lookup that merely fails lets it through: dialling checks again.
func (g *Guard) CheckURL(ctx context.Context, field, text string) error {
	target, err := parseURL(field, text)
	if err != nil {
		return err
	}

	plainHTTP := target.Scheme == "http"
	_, err = g.resolve(ctx, target.Hostname(), plainHTTP)
	if err == nil {
		return nil
	}

	if reason, ok := errors.AsType[refusal](err); ok {
		return fault.Field(field, "%s.", string(reason))
	}
	if failure, ok := errors.AsType[*net.DNSError](err); ok && failure.IsNotFound {
		return fault.Field(field, "names a host that does not exist: %s.", fault.Quote(target.Hostname()))
	}
	if plainHTTP {
		// Only a host that is known to be in an allowed network may go without https.
		return fault.Field(field, "%s.", string(errNotHTTPS))
	}
	return nil
}

// parseURL makes the checks that need no lookup.
func parseURL(field, text string) (*url.URL, error) {
	target, err := url.Parse(text)
	if err != nil || !isWebAddress(target) {
		return nil, fault.Field(field, "must be a full https:// address, not %s.", fault.Quote(text))
	}
	if target.User != nil {
		return nil, fault.Field(field, "must not hold a user name or password: webhooks are signed instead.")
	}
	if port := target.Port(); port != "" && !isPort(port) {
		return nil, fault.Field(field, "has a port that is not between 1 and 65535.")
	}
	return target, nil
}

func isWebAddress(target *url.URL) bool {
	return target.Hostname() != "" && (target.Scheme == "https" || target.Scheme == "http")
}

func isPort(text string) bool {
	port, err := strconv.ParseUint(text, 10, 16)
	return err == nil && port != 0
}

// resolve returns the host's addresses, if every one of them may be reached.
func (g *Guard) resolve(ctx context.Context, host string, plainHTTP bool) ([]netip.Addr, error) {
	if plainHTTP && len(g.Allow) == 0 {
		return nil, errNotHTTPS
	}

	addresses, err := g.lookup(ctx, host)
	if err != nil {
		return nil, err
	}
	for _, address := range addresses {
		if err := g.checkAddress(address, plainHTTP); err != nil {
			return nil, err
		}
	}
	return addresses, nil
}

func (g *Guard) checkAddress(address netip.Addr, plainHTTP bool) error {
	// No network contains an address in its IPv4-mapped form, or with a zone.
	address = address.Unmap().WithZone("")

	for _, network := range g.Allow {
		if network.Contains(address) {
			return nil
		}
	}
	if kind := kindOf(address); kind != "" {
		return refusal(fmt.Sprintf("leads to %s address; it must be a public https:// endpoint", kind))
	}
	if plainHTTP {
		return errNotHTTPS
	}
	return nil
}

// Some resolvers read 2130706433, 0x7f.1 and 127.1 as addresses.
var endsInNumber = regexp.MustCompile(`(?i)(^|\.)(\d+|0x[0-9a-f]*)\.?$`)

func (g *Guard) lookup(ctx context.Context, host string) ([]netip.Addr, error) {
	if address, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{address}, nil
	}
	if endsInNumber.MatchString(host) {
		return nil, errNumericHost
	}
	if isLocalhost(host) {
		return []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1})}, nil
	}

	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	if g.Lookup != nil {
		return g.Lookup(ctx, host)
	}
	return net.DefaultResolver.LookupNetIP(ctx, "ip", host)
}

func isLocalhost(host string) bool {
	name := strings.ToLower(strings.TrimSuffix(host, "."))
	return name == "localhost" || strings.HasSuffix(name, ".localhost")
}
