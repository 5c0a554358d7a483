package https

import (
	"crypto/tls"
	"errors"
	"net/netip"
	"regexp"
	"strings"

	"golang.org/x/crypto/acme"
	"golang.org/x/crypto/acme/autocert"
)

var domainForm = regexp.MustCompile(`^([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z0-9][a-z0-9-]{0,61}[a-z0-9]$`)

// ParseDomain reads a name that an authority can certify.
func ParseDomain(s string) (string, error) {
	s = strings.TrimSuffix(strings.ToLower(s), ".")
	if _, notAddress := netip.ParseAddr(s); notAddress == nil || !domainForm.MatchString(s) {
		return "", errors.New("must be one host name such as tend.example.com, with no https:// or port, and in its xn-- form if it is not ASCII")
	}
	return s, nil
}

// Automatic gets a domain's certificate at the first handshake that asks for it, keeps it in a folder, and
// renews it. The authority checks the domain through the same listener (TLS-ALPN), on port 443.
// An empty directoryURL means Let's Encrypt.
func Automatic(domain, directoryURL, folder string) *tls.Config {
	manager := &autocert.Manager{
		Prompt: autocert.AcceptTOS, HostPolicy: autocert.HostWhitelist(domain),
		Cache: autocert.DirCache(folder), Client: &acme.Client{DirectoryURL: directoryURL},
	}
	return manager.TLSConfig()
}
