package port

import (
	"net"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAReservedPortIsNotPickedAgain(t *testing.T) {
	reserved := map[string]bool{}
	for range 500 { // enough for a repeat, were the ports only tried and let go
		address, err := Reserve("127.0.0.1:0")
		require.NoError(t, err)
		require.False(t, reserved[address.String()], "%v came twice", address)
		reserved[address.String()] = true
	}
	for address := range reserved {
		listener, err := net.Listen("tcp", address)
		require.NoError(t, err)
		_, err = Reserve(address)
		require.Error(t, err, "it is in use")
		require.NoError(t, listener.Close())
	}
}
