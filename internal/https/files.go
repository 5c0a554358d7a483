// Package https gives the API's listener its certificate: from files, or from a certificate authority
// that it asks over ACME. It touches no database.
package https

import (
	"crypto/tls"
	"log/slog"
	"sync"
	"time"
)

// rereadAfter bounds how often a handshake reads the files.
const rereadAfter = time.Second

// Files is a certificate and its key, which another program may renew at any time.
type Files struct {
	certFile, keyFile string
	log               *slog.Logger

	mutex   sync.Mutex
	current *tls.Certificate
	readAt  time.Time
	broken  bool
}

// Load reads two PEM files.
func Load(certFile, keyFile string, log *slog.Logger) (*Files, error) {
	pair, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return nil, err
	}
	return &Files{certFile: certFile, keyFile: keyFile, log: log, current: &pair, readAt: time.Now()}, nil
}

// Certificate returns the last pair that was whole. A renewal writes one file before the other.
func (f *Files) Certificate() *tls.Certificate {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if time.Since(f.readAt) < rereadAfter {
		return f.current
	}
	pair, err := tls.LoadX509KeyPair(f.certFile, f.keyFile)
	if err == nil {
		f.current = &pair
	} else if !f.broken {
		f.log.Warn("TEND_TLS_CERT and TEND_TLS_KEY can't be used, so the certificate before them stays", "error", err)
	}
	f.readAt, f.broken = time.Now(), err != nil
	return f.current
}

// Config serves the certificate.
func (f *Files) Config() *tls.Config {
	return &tls.Config{
		MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"},
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return f.Certificate(), nil },
	}
}
