package db

import (
	"errors"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// limitSilence ends a connection whose data goes unacknowledged. Linux would go on trying for 15 minutes.
func limitSilence(network, _ string, conn syscall.RawConn) (err error) {
	if !strings.HasPrefix(network, "tcp") {
		return nil
	}
	failure := conn.Control(func(socket uintptr) {
		err = unix.SetsockoptInt(int(socket), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(silentLink.Milliseconds()))
	})
	if errors.Is(err, unix.ENOPROTOOPT) { // some sandboxes lack it
		return failure
	}
	return errors.Join(failure, err)
}
