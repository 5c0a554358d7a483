package port

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// IsOwnHost reports whether a Host header is localhost, an IP address, or one of
// the given hosts, on any port. Any site can point its own name at this machine,
// and a browser then lets its pages in. It can't do that with an address.
func IsOwnHost(header string, hosts ...string) bool {
	name := hostname(header)
	if _, err := netip.ParseAddr(name); err == nil || name == "localhost" {
		return true
	}
	return name != "" && slices.ContainsFunc(hosts, func(host string) bool { return hostname(host) == name })
}

func hostname(host string) string {
	return strings.TrimSuffix(strings.ToLower((&url.URL{Host: host}).Hostname()), ".")
}

// OwnHostsOnly answers 403, with the given text, to a request that fails IsOwnHost.
func OwnHostsOnly(next http.Handler, refusal string, hosts ...string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !IsOwnHost(r.Host, hosts...) {
			http.Error(w, refusal, http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
