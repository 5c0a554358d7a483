// Package port serves the servers that have no login: it finds them an address, and tells which names are theirs.
package port

import (
	"errors"
	"net"
	"net/netip"
	"strings"
	"time"
)

// Reserve checks that an address is free. For port 0 it picks one, which the
// system then gives to no one else for about a minute.
func Reserve(address string) (netip.AddrPort, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return netip.AddrPort{}, err
	}
	if strings.HasSuffix(address, ":0") {
		err = linger(listener)
	}
	bound := listener.Addr().(*net.TCPAddr).AddrPort()
	return netip.AddrPortFrom(bound.Addr().Unmap(), bound.Port()), errors.Join(err, listener.Close())
}

// linger leaves a connection in TIME_WAIT on the listener's port, by closing
// that side first. Such a port can be asked for by number, but is not picked.
func linger(listener net.Listener) error {
	client, err := net.DialTimeout("tcp", listener.Addr().String(), 5*time.Second)
	if err != nil {
		return err
	}
	server, err := listener.Accept()
	if err == nil {
		err = server.Close()
	}
	return errors.Join(err, client.Close())
}
