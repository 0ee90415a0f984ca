//go:build !js

package relay

import (
	"net"
	"net/netip"
	"slices"
)

// special lists what is not the public internet, beyond what netip knows. The IPv6 ranges that
// embed an IPv4 address are here since they could lead to a private one.
var special = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"),        // this network
	netip.MustParsePrefix("100.64.0.0/10"),    // carriers' NATs, and some clouds' own services
	netip.MustParsePrefix("168.63.129.16/32"), // Azure's service for its own machines
	netip.MustParsePrefix("192.0.0.0/24"),     // protocol assignments
	netip.MustParsePrefix("192.0.2.0/24"),     // documentation
	netip.MustParsePrefix("192.88.99.0/24"),   // 6to4 relays
	netip.MustParsePrefix("198.18.0.0/15"),    // benchmarking
	netip.MustParsePrefix("198.51.100.0/24"),  // documentation
	netip.MustParsePrefix("203.0.113.0/24"),   // documentation
	netip.MustParsePrefix("240.0.0.0/4"),      // reserved
	netip.MustParsePrefix("2001::/23"),        // protocol assignments, with Teredo
	netip.MustParsePrefix("2001:db8::/32"),    // documentation
	netip.MustParsePrefix("2002::/16"),        // 6to4
	netip.MustParsePrefix("3fff::/20"),        // documentation
}

var globalIPv6 = netip.MustParsePrefix("2000::/3")

// Public reports whether addr belongs to the public internet.
func Public(addr netip.Addr) bool {
	addr = addr.Unmap()
	return addr.IsGlobalUnicast() && !addr.IsPrivate() && !within(special, addr) &&
		(addr.Is4() || globalIPv6.Contains(addr))
}

// A filter decides which peers a relay may exchange packets with. Without it, anyone could use the
// relay to reach the network behind it, or the other services of its machine.
type filter struct {
	allow []netip.Prefix
	own   []netip.Addr
}

func (f filter) admits(peer netip.Addr) bool {
	peer = peer.Unmap()
	return within(f.allow, peer) || (Public(peer) && !slices.Contains(f.own, peer))
}

func within(prefixes []netip.Prefix, addr netip.Addr) bool {
	return slices.ContainsFunc(prefixes, func(p netip.Prefix) bool { return p.Contains(addr) })
}

// LocalAddrs returns the addresses of this machine's interfaces.
func LocalAddrs() ([]netip.Addr, error) {
	found, err := net.InterfaceAddrs()
	var addrs []netip.Addr
	for _, a := range found {
		if prefix, err := netip.ParsePrefix(a.String()); err == nil {
			addrs = append(addrs, prefix.Addr())
		}
	}
	return addrs, err
}
