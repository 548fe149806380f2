package netguard

import "net/netip"

// notPublic are the networks that are not public, beyond those that netip knows: what IANA's
// IPv4 and IPv6 special-purpose address registries do not call globally reachable, and the old
// site-local block. The first that holds an address names its kind.
var notPublic = []struct {
	network netip.Prefix
	kind    string
}{
	{network: netip.MustParsePrefix("0.0.0.0/8"), kind: "an unspecified"},
	{network: netip.MustParsePrefix("100.64.0.0/10"), kind: "a carrier-grade NAT"},
	{network: netip.MustParsePrefix("192.0.0.0/24"), kind: "a reserved"},
	{network: netip.MustParsePrefix("192.0.2.0/24"), kind: "a documentation"},
	{network: netip.MustParsePrefix("192.88.99.0/24"), kind: "a tunnelled"},
	{network: netip.MustParsePrefix("198.18.0.0/15"), kind: "a reserved"},
	{network: netip.MustParsePrefix("198.51.100.0/24"), kind: "a documentation"},
	{network: netip.MustParsePrefix("203.0.113.0/24"), kind: "a documentation"},
	{network: netip.MustParsePrefix("240.0.0.0/4"), kind: "a reserved"},
	{network: netip.MustParsePrefix("fec0::/10"), kind: "a private"},
	// Local NAT64 and Teredo carry an IPv4 address in a place that varies or is masked.
	{network: netip.MustParsePrefix("64:ff9b:1::/48"), kind: "a private"},
	{network: netip.MustParsePrefix("2001::/32"), kind: "a tunnelled"},
	{network: netip.MustParsePrefix("100::/64"), kind: "a reserved"},
	{network: netip.MustParsePrefix("100:0:0:1::/64"), kind: "a reserved"},
	{network: netip.MustParsePrefix("2001::/23"), kind: "a reserved"},
	{network: netip.MustParsePrefix("2001:db8::/32"), kind: "a documentation"},
	{network: netip.MustParsePrefix("3fff::/20"), kind: "a documentation"},
	{network: netip.MustParsePrefix("5f00::/16"), kind: "a reserved"},
}

// publicWithin are the globally reachable networks inside those. The registries' anycast addresses
// there (192.0.0.9, 192.0.0.10 and 2001:1::1 to 3) are left out: they lead to the nearest server
// of their kind, which may be on the hub's own network.
var publicWithin = []netip.Prefix{
	netip.MustParsePrefix("2001:3::/32"),
	netip.MustParsePrefix("2001:4:112::/48"),
	netip.MustParsePrefix("2001:20::/28"),
	netip.MustParsePrefix("2001:30::/28"),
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

	for _, network := range publicWithin {
		if network.Contains(address) {
			return ""
		}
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
