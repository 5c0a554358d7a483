// Package fakeacme is a certificate authority on loopback, for tests. It handles one order at a time, and
// checks the TLS-ALPN challenge only at the address that a test gives it. It does not check signatures.
package fakeacme

import (
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"
	"golang.org/x/crypto/acme"

	"tend/internal/testkit/testcert"
)

// Authority certifies one domain.
type Authority struct {
	DirectoryURL string
	Root         tls.Certificate

	t               testing.TB
	domain, address string
	mutex           sync.Mutex
	status          string // of the authorization
	issued          [][]byte
}

// Start runs an authority until the test ends. It finds the domain at address.
func Start(t testing.TB, domain, address string) *Authority {
	a := &Authority{t: t, domain: domain, address: address, status: acme.StatusPending, Root: testcert.New(t, time.Now().AddDate(1, 0, 0))}
	server := httptest.NewServer(http.HandlerFunc(a.serve))
	t.Cleanup(server.Close)
	a.DirectoryURL = server.URL + "/directory"
	return a
}

// Issued returns how many certificates it has signed.
func (a *Authority) Issued() int {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return len(a.issued)
}

func (a *Authority) serve(w http.ResponseWriter, r *http.Request) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	base := "http://" + r.Host
	w.Header().Set("Replay-Nonce", rand.Text())
	w.Header().Set("Location", base+"/order")
	answer := func(status int, format string, values ...any) {
		w.WriteHeader(status)
		_, _ = fmt.Fprintf(w, format, values...)
	}
	const order = `{"status":%q,"authorizations":["%[2]s/authorization"],"finalize":"%[2]s/finalize","certificate":"%[2]s/certificate"}`
	switch path := r.URL.Path; {
	case path == "/directory":
		answer(200, `{"newNonce":"%[1]s/nonce","newAccount":"%[1]s/account","newOrder":"%[1]s/new-order"}`, base)
	case path == "/account":
		answer(201, `{"status":"valid"}`)
	case path == "/new-order":
		a.status = acme.StatusPending
		answer(201, order, acme.StatusPending, base)
	case path == "/authorization":
		answer(200, `{"status":%q,"identifier":{"type":"dns","value":%q},"challenges":[{"type":"tls-alpn-01","url":"%s/challenge","token":"t"}]}`, a.status, a.domain, base)
	case path == "/challenge":
		a.status = a.validate()
		answer(200, `{"status":%q}`, a.status)
	case path == "/nonce":
	case a.status != acme.StatusValid:
		answer(403, `{"type":"urn:ietf:params:acme:error:orderNotReady"}`)
	case path == "/order":
		answer(200, order, acme.StatusReady, base)
	case path == "/finalize":
		a.issue(r)
		answer(200, order, acme.StatusValid, base)
	case path == "/certificate":
		_ = pem.Encode(w, &pem.Block{Type: "CERTIFICATE", Bytes: a.issued[len(a.issued)-1]})
	}
}

func (a *Authority) validate() string {
	conn, err := tls.Dial("tcp", a.address, &tls.Config{ServerName: a.domain, NextProtos: []string{acme.ALPNProto}, InsecureSkipVerify: true})
	if err != nil {
		return acme.StatusInvalid
	}
	defer func() { _ = conn.Close() }()
	if state := conn.ConnectionState(); state.NegotiatedProtocol != acme.ALPNProto || !slices.Contains(state.PeerCertificates[0].DNSNames, a.domain) {
		return acme.StatusInvalid
	}
	return acme.StatusValid
}

func (a *Authority) issue(r *http.Request) {
	field := func(object []byte, name string) []byte {
		decoded, err := base64.RawURLEncoding.DecodeString(gjson.GetBytes(object, name).Str)
		assert.NoError(a.t, err)
		return decoded
	}
	body, _ := io.ReadAll(r.Body)
	request, err := x509.ParseCertificateRequest(field(field(body, "payload"), "csr"))
	if !assert.NoError(a.t, err) {
		return
	}
	template := &x509.Certificate{DNSNames: request.DNSNames, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().AddDate(0, 0, 90)}
	der, err := x509.CreateCertificate(rand.Reader, template, a.Root.Leaf, request.PublicKey, a.Root.PrivateKey)
	assert.NoError(a.t, err)
	a.issued = append(a.issued, der)
}
