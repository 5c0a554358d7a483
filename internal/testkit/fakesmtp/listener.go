package fakesmtp

import (
	"io"
	"net"
	"sync"
)

// listener counts connections, and turns away those beyond a limit as Exchange Online does.
type listener struct {
	net.Listener
	limit int

	mutex sync.Mutex
	open  map[*connection]bool
	total int
}

func (l *listener) Accept() (net.Conn, error) {
	for {
		accepted, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		if c := (&connection{accepted, l}); l.admit(c) {
			return c, nil
		}
		_, _ = io.WriteString(accepted, "432 4.3.2 Concurrent connections limit exceeded\r\n")
		_ = accepted.Close()
	}
}

func (l *listener) admit(c *connection) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.total++; l.limit > 0 && len(l.open) >= l.limit {
		return false
	}
	l.open[c] = true
	return true
}

type connection struct {
	net.Conn
	listener *listener
}

func (c *connection) Close() error {
	c.listener.mutex.Lock()
	defer c.listener.mutex.Unlock()
	delete(c.listener.open, c)
	return c.Conn.Close()
}

// Connections returns how many were made, those turned away included.
func (s *Server) Connections() int {
	s.listener.mutex.Lock()
	defer s.listener.mutex.Unlock()
	return s.listener.total
}

// DropConnections closes every connection without a word, as servers do with idle ones.
func (s *Server) DropConnections() {
	s.listener.mutex.Lock()
	defer s.listener.mutex.Unlock()
	for c := range s.listener.open {
		_ = c.Conn.Close()
	}
	clear(s.listener.open)
}
