package mail

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"tend/internal/notify"
)

// Server is where mail is handed in. It holds the connections to it.
type Server struct {
	host, address  string
	tlsFromStart   bool
	local          bool // on this machine, so nothing crosses a network
	hasLogin       bool
	user, password string

	pool pool
}

// ParseServer reads smtp://user:password@host:port, or smtps:// for TLS from
// the start. A password leaves this machine only over TLS.
func ParseServer(raw string) (*Server, error) {
	u, err := url.Parse(raw)
	if err != nil || u.Hostname() == "" || u.Scheme != "smtp" && u.Scheme != "smtps" {
		return nil, errors.New("must look like smtp://user:password@host:587 or smtps://user:password@host:465, with special characters percent-encoded")
	}
	s := &Server{host: u.Hostname(), tlsFromStart: u.Scheme == "smtps", user: u.User.Username()}
	s.password, s.hasLogin = u.User.Password()
	ip, _ := netip.ParseAddr(s.host)
	s.local = ip.IsLoopback() || strings.EqualFold(s.host, "localhost")
	port := 587
	if s.tlsFromStart {
		port = 465
	}
	if u.Port() != "" {
		if port, err = strconv.Atoi(u.Port()); err != nil || port < 1 || port > 65535 {
			return nil, errors.New("must have a port from 1 to 65535")
		}
	}
	s.address = net.JoinHostPort(s.host, strconv.Itoa(port))
	return s, nil
}

// deliver hands in a letter when its turn comes. If the server allows fewer connections than
// Tend has open, the letter waits for one of those.
func (s *Server) deliver(ctx context.Context, l letter, rank rank) (err error) {
	for range maxConnections {
		if !s.pool.enter(ctx, rank) {
			return &notify.Failure{Verdict: notify.Throttled, Reason: "every connection is busy", RetryAfter: busyWait}
		}
		var again bool
		if again, err = s.takeTurn(ctx, l); !again {
			break
		}
		rank = min(rank, turnedAway)
	}
	return err
}

func (s *Server) takeTurn(ctx context.Context, l letter) (again bool, err error) {
	defer s.pool.leave()
	c, err := s.begin(ctx, l.from)
	if err == nil {
		err = c.finish(ctx, l)
	}
	if err != nil {
		return notify.FailureOf(err).Verdict == notify.Throttled && s.pool.narrow(), err
	}
	s.pool.keep(c)
	return false, nil
}

// begin returns a connection on which the server has accepted the sender. An idle one may have
// been closed, or have had its share of mails. That shows here, before anything is in doubt.
func (s *Server) begin(ctx context.Context, from string) (*connection, error) {
	for c := s.pool.reuse(); c != nil; c = s.pool.reuse() {
		brief, cancel := context.WithTimeout(ctx, reuseTimeout)
		err := c.begin(brief, from)
		if cancel(); err == nil {
			return c, nil
		}
	}
	c, err := s.connect(ctx)
	if err != nil {
		return nil, err
	}
	return c, c.begin(ctx, from)
}
