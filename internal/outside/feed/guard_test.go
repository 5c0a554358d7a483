package feed

import (
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// This asks the predicate alone: nothing is dialled.
func TestWhichAddressesArePrivate(t *testing.T) {
	for _, address := range []string{
		"127.0.0.1:80", "0.0.0.0:80", "10.1.2.3:443", "172.16.0.1:80", "192.168.1.1:80", "169.254.1.1:80", "100.64.0.1:80", "224.0.0.1:80",
		"[::1]:80", "[::]:80", "[fe80::1%eth0]:80", "[fd00::1]:80", "[::ffff:10.0.0.1]:80", "[64:ff9b::a00:1]:80", "[2002:a00:1::]:80",
	} {
		require.ErrorIs(t, refusePrivate("tcp6", address, nil), errPrivate, address)
	}
	for _, address := range []string{"93.184.216.34:443", "93.184.216.34:8443", "172.32.0.1:80", "[2606:2800:220:1::1]:443"} {
		require.NoError(t, refusePrivate("tcp4", address, nil), address)
	}
}

func TestAPrivateServerIsNeverContacted(t *testing.T) {
	private := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("the private server was contacted") })
	for _, link := range []string{private, strings.Replace(private, "127.0.0.1", "localhost", 1)} {
		_, err := New(false).Fetch(t.Context(), link, Validators{})
		require.ErrorContains(t, err, "TEND_ALLOW_PRIVATE_FEEDS")
	}

	public := serve(t, func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, private, http.StatusFound) })
	var asked []string
	fetcher := newFetcher(func(network, address string, conn syscall.RawConn) error {
		if asked = append(asked, address); strings.HasPrefix(public, "http://"+address+"/") {
			return nil
		}
		return refusePrivate(network, address, conn)
	})
	_, err := fetcher.Fetch(t.Context(), public, Validators{})
	require.ErrorIs(t, err, errPrivate)
	require.Len(t, asked, 2)
}

func TestNoProxyHidesTheAddress(t *testing.T) {
	require.Nil(t, New(false).client.Transport.(*http.Transport).Proxy)
}
