package netguard

import "net/netip"

// notPublic are the networks that are not public, beyond those that netip knows.
var notPublic = []struct {
	network netip.Prefix
	kind    string
}{
	{network: netip.MustParsePrefix("0.0.0.0/8"), kind: "an unspecified"},
	{network: netip.MustParsePrefix("100.64.0.0/10"), kind: "a carrier-grade NAT"},
	{network: netip.MustParsePrefix("192.0.0.0/24"), kind: "a reserved"},
	{network: netip.MustParsePrefix("198.18.0.0/15"), kind: "a reserved"},
	{network: netip.MustParsePrefix("240.0.0.0/4"), kind: "a reserved"},
	{network: netip.MustParsePrefix("fec0::/10"), kind: "a private"},
	// Local NAT64 and Teredo carry an IPv4 address in a place that varies or is masked.
	{network: netip.MustParsePrefix("64:ff9b:1::/48"), kind: "a private"},
	{network: netip.MustParsePrefix("2001::/32"), kind: "a tunnelled"},
}

// carriers are the IPv6 networks whose addresses hold an IPv4 address, and the
// byte at which it starts.
var carriers = []struct {
	network netip.Prefix
	start   int
}{
	{network: netip.MustParsePrefix("::/96"), start: 12},
	{network: netip.MustParsePrefix("::ffff:0:0:0/96"), start: 12},
	{network: netip.MustParsePrefix("64:ff9b::/96"), start: 12},
	{network: netip.MustParsePrefix("2002::/16"), start: 2},
}

// kindOf says what kind of address this is, or "" for a public one.
func kindOf(address netip.Addr) string {
	switch {
	case address.IsLoopback():
		return "a loopback"
	case address.IsUnspecified():
		return "an unspecified"
	case address.IsPrivate():
		return "a private"
	case address.IsLinkLocalUnicast():
		return "a link-local"
	case address.IsMulticast():
		return "a multicast"
	}

	for _, entry := range notPublic {
		if entry.network.Contains(address) {
			return entry.kind
		}
	}

	for _, carrier := range carriers {
		if carrier.network.Contains(address) {
			carried := [4]byte(address.AsSlice()[carrier.start:])
			return kindOf(netip.AddrFrom4(carried))
		}
	}
	return ""
}
