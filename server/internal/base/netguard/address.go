package netguard

import "net/netip"

var notPublic = []struct {
	network netip.Prefix
	kind    string
}{
	{netip.MustParsePrefix("0.0.0.0/8"), "an unspecified"},
	{netip.MustParsePrefix("100.64.0.0/10"), "a carrier-grade NAT"},
	{netip.MustParsePrefix("192.0.0.0/24"), "a reserved"},
	{netip.MustParsePrefix("198.18.0.0/15"), "a reserved"},
	{netip.MustParsePrefix("240.0.0.0/4"), "a reserved"},
	{netip.MustParsePrefix("fec0::/10"), "a private"},
	// Local NAT64 and Teredo carry an IPv4 address in a place that varies or is masked.
	{netip.MustParsePrefix("64:ff9b:1::/48"), "a private"},
	{netip.MustParsePrefix("2001::/32"), "a tunnelled"},
}

// carriers are the IPv6 networks whose addresses hold an IPv4 address, and the
// byte at which it starts.
var carriers = []struct {
	network netip.Prefix
	at      int
}{
	{netip.MustParsePrefix("::/96"), 12},
	{netip.MustParsePrefix("::ffff:0:0:0/96"), 12},
	{netip.MustParsePrefix("64:ff9b::/96"), 12},
	{netip.MustParsePrefix("2002::/16"), 2},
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
			return kindOf(netip.AddrFrom4([4]byte(address.AsSlice()[carrier.at:])))
		}
	}
	return ""
}
