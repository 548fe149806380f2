package api

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// householdBits is the part of an IPv6 address that one visitor cannot choose.
const householdBits = 64

// sharedAddresses is RFC 6598's range, which clusters and VPNs use as a private one.
var sharedAddresses = netip.MustParsePrefix("100.64.0.0/10")

// visitorOf returns the public network that a request came from, or "" if that is not known.
//
// A private address is taken for a proxy's, and believed about the one before it in X-Forwarded-For.
// What stands before the first public address is the visitor's own word, and is never read.
func visitorOf(r *http.Request) string {
	forwarded := strings.Join(r.Header.Values("X-Forwarded-For"), ",")
	hops := append(strings.Split(forwarded, ","), r.RemoteAddr)

	for _, hop := range slices.Backward(hops) {
		address := parseHop(strings.TrimSpace(hop))
		if !address.IsValid() {
			return ""
		}
		if isPublic(address) {
			network, _ := address.Prefix(min(householdBits, address.BitLen())) // The length is in range.
			return network.String()
		}
	}
	return ""
}

// parseHop reads an address with or without a port. Other text gives one that is not valid.
func parseHop(hop string) netip.Addr {
	if withPort, err := netip.ParseAddrPort(hop); err == nil {
		return withPort.Addr().Unmap()
	}
	address, _ := netip.ParseAddr(hop)
	return address.Unmap()
}

func isPublic(address netip.Addr) bool {
	return address.IsGlobalUnicast() && !address.IsPrivate() && !sharedAddresses.Contains(address)
}
