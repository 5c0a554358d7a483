package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"tend/internal/https"
)

// tlsSettings has files, a domain, or for plain HTTP neither.
type tlsSettings struct {
	files           *https.Files
	domain, acmeURL string
}

func (t tlsSettings) on() bool { return t.files != nil || t.domain != "" }

// readTLS also sets the defaults that follow from it.
func (s *settings) readTLS(r *reader) {
	r.needs("TEND_TLS_CERT", "TEND_TLS_KEY")
	r.needs("TEND_TLS_KEY", "TEND_TLS_CERT")
	r.needs("TEND_TLS_ACME_URL", "TEND_TLS_DOMAIN")
	fail := func(err error) { r.err = errors.Join(r.err, err) }
	s.tls = tlsSettings{domain: read(r, "TEND_TLS_DOMAIN", "", https.ParseDomain), acmeURL: read(r, "TEND_TLS_ACME_URL", "", parseURL)}
	switch cert, key := r.text("TEND_TLS_CERT"), r.text("TEND_TLS_KEY"); {
	case cert != "" && s.tls.domain != "":
		fail(errors.New("TEND_TLS_DOMAIN gets a certificate by itself: set it or TEND_TLS_CERT, not both"))
	case strings.Contains(cert+key, "-----BEGIN"): // the error for a missing file would quote the key
		fail(errors.New("TEND_TLS_CERT and TEND_TLS_KEY must be the paths of PEM files, not their text"))
	case cert != "" && key != "":
		var err error
		if s.tls.files, err = https.Load(cert, key, s.log); err != nil {
			fail(fmt.Errorf("TEND_TLS_CERT and TEND_TLS_KEY: %w", err))
		}
	}
	if !s.tls.on() {
		return
	}
	if s.tls.domain != "" && r.text("TEND_LISTEN") == "" {
		s.listen = ":443"
	}
	s.publicURL = cmp.Or(s.publicURL, s.certifiedURL())
	switch public, _ := url.Parse(s.publicURL); {
	case s.publicURL == "":
	case public.Scheme != "https":
		fail(errors.New("TEND_PUBLIC_URL must begin with https:// when TEND_TLS_CERT or TEND_TLS_DOMAIN is set"))
	case s.tls.domain != "" && !strings.EqualFold(public.Hostname(), s.tls.domain):
		fail(errors.New("TEND_PUBLIC_URL must have the host in TEND_TLS_DOMAIN"))
	}
}

// certifiedURL is the address that the certificate is for, or "" if other devices can't use it.
func (s *settings) certifiedURL() string {
	if s.tls.domain != "" {
		return "https://" + s.tls.domain // the authority reaches it on port 443, so everyone can
	}
	host, port, _ := net.SplitHostPort(s.listen)
	if isLoopback(host) || port == "0" {
		return ""
	}
	for _, name := range s.tls.files.Certificate().Leaf.DNSNames {
		if !strings.HasPrefix(name, "*") && !isLoopback(name) {
			return "https://" + strings.TrimSuffix(net.JoinHostPort(name, port), ":443")
		}
	}
	return ""
}

// secure has the API's listener speak TLS, if that is set up.
func (a *app) secure(listener net.Listener) net.Listener {
	if !a.tls.on() {
		return listener
	}
	a.apiURL = cmp.Or(a.publicURL, strings.Replace(a.apiURL, "http:", "https:", 1))
	if a.tls.files == nil {
		return tls.NewListener(listener, https.Automatic(a.tls.domain, a.tls.acmeURL, filepath.Join(a.data, "certificates")))
	}
	if err := a.checkCertificate(a.tls.files.Certificate().Leaf); err != nil { // no reason to stop the reminders
		a.log.Warn("TEND_TLS_CERT needs attention", "reason", err)
	}
	return tls.NewListener(listener, a.tls.files.Config())
}

// checkTLS looks at the files, or asks the running Tend for its domain's certificate, which gets one if it has none.
func (s settings) checkTLS(ctx context.Context) error {
	if s.tls.files != nil {
		return s.checkCertificate(s.tls.files.Certificate().Leaf)
	}
	// Nothing is sent, and which authorities the phones trust is not known here.
	conn, err := (&tls.Dialer{Config: &tls.Config{ServerName: s.tls.domain, InsecureSkipVerify: true}}).DialContext(ctx, "tcp", s.listen)
	if err != nil {
		return fmt.Errorf("no certificate from the Tend at %s: %w", s.listen, err)
	}
	defer func() { _ = conn.Close() }() // the handshake has said it all
	return s.checkCertificate(conn.(*tls.Conn).ConnectionState().PeerCertificates[0])
}

func (s settings) checkCertificate(leaf *x509.Certificate) error {
	if public, err := url.Parse(s.publicURL); err == nil && public.Host != "" {
		if err := leaf.VerifyHostname(public.Hostname()); err != nil {
			return err
		}
	}
	switch left := time.Until(leaf.NotAfter); {
	case left < 0:
		return errors.New("the certificate expired on " + leaf.NotAfter.Format(time.DateOnly))
	case time.Now().Before(leaf.NotBefore):
		return errors.New("the certificate is not valid until " + leaf.NotBefore.Format(time.DateOnly))
	case left < 7*24*time.Hour:
		return advice("the certificate expires on " + leaf.NotAfter.Format(time.DateOnly))
	}
	return nil
}

func (t tlsSettings) mend() string {
	if t.files != nil {
		return "Renew the files in TEND_TLS_CERT and TEND_TLS_KEY, for the host in TEND_PUBLIC_URL. Tend needs no restart."
	}
	return "Start Tend, point TEND_TLS_DOMAIN at this machine, and let port 443 reach TEND_LISTEN from the internet. Tend's log has the authority's answer."
}
