package main

import (
	"cmp"
	"net"
	"net/netip"
	"net/url"
	"strings"
)

// settleURLs falls back on the API's own address where no public one was given. Messages
// are read on other devices, so they don't link to an address that only this machine can open.
func (a *app) settleURLs() {
	given, scheme := a.publicURL, "http://"
	if a.tls.on() {
		scheme = "https://"
	}
	a.publicURL = cmp.Or(given, a.apiURL, scheme+a.listen)
	if own, err := url.Parse(a.publicURL); given != "" || err == nil && !isLoopback(own.Hostname()) && !isUnspecified(own.Hostname()) {
		a.linkURL = a.publicURL
	}
}

func isLoopback(host string) bool {
	ip, _ := netip.ParseAddr(host)
	return ip.IsLoopback() || strings.EqualFold(host, "localhost")
}

func isUnspecified(host string) bool { return host == "" || net.ParseIP(host).IsUnspecified() }
