package https_test

import (
	"crypto/tls"
	"log/slog"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/https"
	"tend/internal/testkit/testcert"
)

func TestARenewalIsTakenUpOnceBothFilesAreWritten(t *testing.T) {
	folder, expires := t.TempDir(), time.Now().Add(time.Hour)
	certFile, keyFile := filepath.Join(folder, "cert"), filepath.Join(folder, "key")
	old, renewed := testcert.New(t, expires, "tend.test"), testcert.New(t, expires, "tend.test")
	testcert.Write(t, old, certFile, keyFile)
	files, err := https.Load(certFile, keyFile, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	serves := func(want tls.Certificate) bool {
		got, err := files.Config().GetCertificate(&tls.ClientHelloInfo{})
		return err == nil && got.Leaf.Equal(want.Leaf)
	}
	testcert.Write(t, renewed, certFile, filepath.Join(folder, "elsewhere"))
	require.Never(t, func() bool { return !serves(old) }, 1500*time.Millisecond, 50*time.Millisecond)
	testcert.Write(t, renewed, certFile, keyFile)
	require.Eventually(t, func() bool { return serves(renewed) }, 10*time.Second, 50*time.Millisecond)
}

func TestADomainIsOneHostName(t *testing.T) {
	domain, err := https.ParseDomain("Tend.Example.com.")
	require.NoError(t, err)
	require.Equal(t, "tend.example.com", domain)
	for _, bad := range []string{"localhost", "192.168.1.50", "https://tend.example.com", "tend.example.com:443", "*.example.com", "a.example,b.example", "zoë.example"} {
		_, err := https.ParseDomain(bad)
		require.ErrorContains(t, err, "must be one host name", bad)
	}
}
