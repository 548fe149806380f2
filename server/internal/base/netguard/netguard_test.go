package netguard_test

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/base/netguard"
)

// public is an ordinary address, next to a documentation range. Only a fake dialer is ever given it.
const public = "192.0.3.7"

// network is a fake resolver and dialer. It opens no socket.
type network struct {
	names   map[string][]string
	dialled []string
}

func (n *network) guard(allow ...netip.Prefix) *netguard.Guard {
	return &netguard.Guard{Allow: allow, Lookup: n.lookup, Dial: n.dial}
}

// lookup knows only the network's names. For slow.example it fails without saying that there is no such host.
func (n *network) lookup(_ context.Context, host string) ([]netip.Addr, error) {
	var addresses []netip.Addr
	for _, address := range n.names[host] {
		addresses = append(addresses, netip.MustParseAddr(address))
	}
	if addresses == nil {
		return nil, &net.DNSError{Name: host, IsNotFound: host != "slow.example"}
	}
	return addresses, nil
}

func (n *network) dial(_ context.Context, to netip.AddrPort) (net.Conn, error) {
	n.dialled = append(n.dialled, to.String())
	return nil, errors.New("fake dialer")
}

func get(guard *netguard.Guard, url string) error {
	res, err := guard.Client(1).Get(url)
	if err != nil {
		return err
	}
	res.Body.Close()
	return nil
}

func wantError(t *testing.T, what string, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("%s gives %v, want %q", what, err, text)
	}
}

func TestAddressesThatAreNotPublicAreRefusedTwice(t *testing.T) {
	addressesByKind := map[string][]string{
		"private": {
			"10.1.2.3", "172.31.0.1", "192.168.1.1",
			"fd00::1", "::ffff:10.0.0.1", "2002:c0a8:101::", "64:ff9b:1::1",
		},
		"loopback": {
			"127.0.0.1", "127.9.9.9",
			"::1", "::ffff:127.0.0.1", "::127.0.0.1", "64:ff9b::7f00:1",
		},
		"link-local":        {"169.254.7.7", "fe80::1", "64:ff9b::a9fe:707", "::ffff:0:a9fe:707"},
		"carrier-grade NAT": {"100.64.0.1", "::ffff:100.127.0.1"},
		"unspecified":       {"0.0.0.0", "0.1.2.3", "::"},
		"multicast":         {"224.0.0.1", "ff02::1", "::ffff:239.1.1.1"},
		"reserved": {
			"255.255.255.255", "240.0.0.1", "198.18.0.1", "198.19.255.255", "192.0.0.8", "192.0.0.9", "192.0.0.170",
			"100::1", "100:0:0:1::1", "2001:1::1", "2001:2::1", "2001:10::1", "2001:1ff::1", "5f00::1",
		},
		"documentation": {
			"192.0.2.1", "198.51.100.255", "203.0.113.7", "::ffff:192.0.2.1", "64:ff9b::c000:201", "2002:cb00:7107::",
			"2001:db8::1", "3fff::1", "3fff:fff::1",
		},
		"tunnelled": {"192.88.99.1", "192.88.99.2", "2001::1"},
	}
	for kind, addresses := range addressesByKind {
		for _, address := range addresses {
			fake := &network{names: map[string][]string{"shop.example": {public, address}}}
			for _, url := range []string{"https://shop.example/hook", "https://" + net.JoinHostPort(address, "8443")} {
				wantError(t, "saving "+url+" at "+address, fake.guard().CheckURL(t.Context(), "url", url), kind)
				wantError(t, "dialling "+url+" at "+address, get(fake.guard(), url), kind)
			}
			if fake.dialled != nil {
				t.Errorf("dialled %v", fake.dialled)
			}
		}
	}
}

func TestWhatTheRegistriesCallReachableIsAccepted(t *testing.T) {
	for _, address := range []string{
		"192.0.1.1", "192.31.196.1", "192.52.193.1", "192.175.48.1", "198.20.0.1", "198.51.101.1", "203.0.114.1",
		"64:ff9b::c000:307", "2001:3::1", "2001:4:112::1", "2001:20::1", "2001:30::1", "2001:200::1", "2001:db9::1",
	} {
		fake := &network{names: map[string][]string{"shop.example": {address}}}
		wantError(t, "dialling "+address, get(fake.guard(), "https://shop.example"), "fake dialer")
	}
}

func TestMalformedURLsAreRefused(t *testing.T) {
	fake := &network{names: map[string][]string{"shop.example": {public}}}

	refusals := map[string]string{
		"http://shop.example":        "must use https",
		"ftp://shop.example":         "full https://",
		"shop.example":               "full https://",
		"https://":                   "full https://",
		"https://a:b@shop.example":   "password",
		"https://shop.example:0":     "port",
		"https://shop.example:70000": "port",
		"https://localhost":          "loopback",
		"https://a.LOCALHOST.":       "loopback",
		"https://[fe80::1%25eth0]":   "link-local",
		"https://2130706433":         "neither",
		"https://0x7f.1":             "neither",
		"https://127.1":              "neither",
		"https://typo.example":       "does not exist",
	}
	for url, text := range refusals {
		wantError(t, url, fake.guard().CheckURL(t.Context(), "url", url), text)
	}

	accepted := []string{"https://shop.example:8443/a?b=c", "https://" + public, "https://slow.example"}
	for _, url := range accepted {
		if err := fake.guard().CheckURL(t.Context(), "url", url); err != nil {
			t.Errorf("%s: %v", url, err)
		}
	}
}

func TestAnAllowedNetworkTakesHTTPAndOpensNoOther(t *testing.T) {
	fake := &network{names: map[string][]string{
		"erp.lan":      {"10.0.0.5"},
		"other.lan":    {"10.0.1.5"},
		"shop.example": {public},
	}}
	guard := fake.guard(netip.MustParsePrefix("10.0.0.0/24"))

	wantError(t, "an allowed host", get(guard, "http://erp.lan"), "fake dialer")
	wantError(t, "its neighbour", get(guard, "https://other.lan"), "private")
	wantError(t, "a public host in the clear", get(guard, "http://shop.example"), "must use https")

	err := guard.CheckURL(t.Context(), "url", "http://slow.example")
	wantError(t, "an unresolved host in the clear", err, "must use https")

	if !slices.Equal(fake.dialled, []string{"10.0.0.5:80"}) {
		t.Errorf("dialled %v", fake.dialled)
	}
}

func TestHTTPSGoesToTheCheckedAddressAndVerifiesTheName(t *testing.T) {
	server := httptest.NewTLSServer(http.NotFoundHandler())
	defer server.Close()

	fake := &network{names: map[string][]string{
		"example.com":   {public},
		"other.example": {public},
	}}
	guard := fake.guard()
	guard.TLS = server.Client().Transport.(*http.Transport).TLSClientConfig
	guard.Dial = func(_ context.Context, to netip.AddrPort) (net.Conn, error) {
		if to.String() != public+":443" {
			t.Errorf("asked to dial %s", to)
		}
		return net.Dial("tcp", server.Listener.Addr().String())
	}

	if err := get(guard, "https://example.com"); err != nil {
		t.Error(err)
	}
	wantError(t, "a name that the certificate lacks", get(guard, "https://other.example"), "certificate")
}
