// Package fakesmtp is an SMTP server on loopback, for tests. It keeps mail in memory, and passes none on.
package fakesmtp

import (
	"io"
	"mime"
	"mime/quotedprintable"
	"net"
	netmail "net/mail"
	"slices"
	"sync"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"

	"tend/internal/outside/mail"
)

// HangUp, as a fault, keeps the mail and closes the connection with no answer.
const HangUp = -1

// Mail is one that was accepted.
type Mail struct{ To, Subject, Body, MessageID string }

// Server requires a login, and keeps what it is sent.
type Server struct {
	URL string

	mutex  sync.Mutex
	mails  []Mail
	faults []int
}

// Start runs a server until the test ends.
func Start(t testing.TB) *Server {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	s := &Server{URL: "smtp://tend:p%40ss@" + listener.Addr().String()}
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) { return &session{server: s, conn: c}, nil }))
	server.AllowInsecureAuth = true
	go func() { _ = server.Serve(listener) }() // it ends with Close
	t.Cleanup(func() { _ = server.Close() })
	return s
}

// Sender returns a real sender that uses this server.
func (s *Server) Sender(t testing.TB) *mail.Sender {
	server, err := mail.ParseServer(s.URL)
	require.NoError(t, err)
	return &mail.Sender{Server: server, From: &netmail.Address{Name: "Tend", Address: "tend@example.com"}}
}

// Fail queues SMTP codes, or HangUp, for the next mails.
func (s *Server) Fail(codes ...int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.faults = append(s.faults, codes...)
}

// Mails returns what one address was sent, oldest first.
func (s *Server) Mails(to string) []Mail {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.DeleteFunc(slices.Clone(s.mails), func(m Mail) bool { return m.To != to })
}

type session struct {
	server   *Server
	conn     *smtp.Conn
	loggedIn bool
	to       string
}

func (s *session) Reset()                   {}
func (s *session) Logout() error            { return nil }
func (s *session) AuthMechanisms() []string { return []string{sasl.Plain} }

func (s *session) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		if s.loggedIn = user == "tend" && password == "p@ss"; !s.loggedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *session) Mail(string, *smtp.MailOptions) error {
	if !s.loggedIn {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.to = to
	return nil
}

func (s *session) Data(r io.Reader) error {
	message, err := netmail.ReadMessage(r)
	if err != nil {
		return err
	}
	body, err := io.ReadAll(quotedprintable.NewReader(message.Body))
	if err != nil {
		return err
	}
	subject, err := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	if err != nil {
		return err
	}
	s.server.mutex.Lock()
	defer s.server.mutex.Unlock()
	fault := 0
	if len(s.server.faults) > 0 {
		fault, s.server.faults = s.server.faults[0], s.server.faults[1:]
	}
	if fault > 0 {
		return &smtp.SMTPError{Code: fault, Message: "not now"}
	}
	s.server.mails = append(s.server.mails, Mail{s.to, subject, string(body), message.Header.Get("Message-ID")})
	if fault == HangUp {
		return s.conn.Conn().Close()
	}
	return nil
}
