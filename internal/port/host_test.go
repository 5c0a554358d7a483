package port

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyNamesThatNoOtherSiteCanTakeAreOwn(t *testing.T) {
	for header, own := range map[string]bool{
		"localhost": true, "LocalHost.:8233": true, "127.0.0.1:8233": true, "[::1]:8233": true, "[::1]": true, "192.0.2.7": true,
		"temporal.example.com": true, "Temporal.example.com:8443": true,
		"": false, ":8233": false, "example.com": false, "localhost.example.com": false, "127.0.0.1.example.com:8233": false,
		"x.temporal.example.com": false, "localhost:8233@example.com": false,
	} {
		require.Equal(t, own, IsOwnHost(header, ":8233", "", "temporal.example.com:443"), header)
	}
}
