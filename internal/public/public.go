// Package public is the guard on addresses that users enter, such as a feed's or a browser's: Tend
// must not be made to call its own machine or network. It connects to nothing.
package public

import (
	"net/netip"
	"strings"

	"code.dny.dev/ssrf"
)

var guard = ssrf.New(ssrf.WithAnyPort())

// Allows is for a dialer, just before it connects, so that it holds after DNS and on every redirect.
func Allows(network, address string) bool { return guard.Safe(network, address, nil) == nil }

// IsPrivateHost reports whether a URL's host can be seen to be private without looking it up.
func IsPrivateHost(host string) bool {
	if address, err := netip.ParseAddr(host); err == nil {
		return !Allows("tcp6", netip.AddrPortFrom(address, 443).String())
	}
	host = strings.ToLower(strings.TrimSuffix(host, "."))
	return host == "localhost" || strings.HasSuffix(host, ".localhost")
}
