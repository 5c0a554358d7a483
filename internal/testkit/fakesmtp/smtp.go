// Package fakesmtp is an SMTP server on loopback, for tests. It keeps mail in memory, and passes none on.
package fakesmtp

import (
	"crypto/tls"
	"io"
	"log"
	"mime"
	"mime/quotedprintable"
	"net"
	netmail "net/mail"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"

	"tend/internal/outside/mail"
	"tend/internal/testkit/testcert"
)

// HangUp, as a fault, keeps the mail and closes the connection with no answer.
const HangUp = -1

// Mail is one that was accepted.
type Mail struct{ To, Subject, Body, MessageID string }

// Quirks are the ways in which real servers differ.
type Quirks struct {
	MaxConnections     int // 432 beyond so many at once
	MailsPerConnection int // 421 beyond so many
	// StartTLS and TLS, which is from the start, use a certificate that no one trusts. A login then needs TLS.
	StartTLS, TLS bool
	// Mechanisms are the logins offered. Only PLAIN and LOGIN work.
	Mechanisms []string
	// RefusesAtRecipient: like Postfix, it takes any sender, and only then refuses to relay without a login.
	RefusesAtRecipient bool
	Delay              time.Duration // before it accepts a mail
}

// Server requires a login, and keeps what it is sent.
type Server struct {
	URL string

	quirks   Quirks
	listener *listener
	mutex    sync.Mutex
	mails    []Mail
	faults   []int
}

// Start runs a server until the test ends.
func Start(t testing.TB) *Server { return StartWith(t, Quirks{}) }

// StartWith is Start for an awkward server.
func StartWith(t testing.TB, quirks Quirks) *Server {
	socket, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	s := &Server{URL: "smtp://tend:p%40ss@" + socket.Addr().String(), quirks: quirks}
	s.listener = &listener{Listener: socket, limit: quirks.MaxConnections, open: map[*connection]bool{}}
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) { return &session{server: s, conn: c}, nil }))
	server.ErrorLog = log.New(io.Discard, "", 0)
	if server.AllowInsecureAuth = !quirks.StartTLS && !quirks.TLS; !server.AllowInsecureAuth {
		server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{testcert.New(t, time.Now().Add(time.Hour), "mail.test")}}
	}
	socket = s.listener
	if quirks.TLS {
		socket, s.URL = tls.NewListener(socket, server.TLSConfig), strings.Replace(s.URL, "smtp:", "smtps:", 1)
	}
	go func() { _ = server.Serve(socket) }() // it ends with Close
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
	begun    int // mails
}

func (s *session) Reset()        {}
func (s *session) Logout() error { return nil }

func (s *session) Mail(string, *smtp.MailOptions) error {
	quirks := s.server.quirks
	if !s.loggedIn && !quirks.RefusesAtRecipient {
		return &smtp.SMTPError{Code: 530, EnhancedCode: smtp.EnhancedCode{5, 7, 57}, Message: "Client not authenticated to send mail"}
	}
	if s.begun++; quirks.MailsPerConnection > 0 && s.begun > quirks.MailsPerConnection {
		return &smtp.SMTPError{Code: 421, Message: "too many messages in this connection"}
	}
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	if !s.loggedIn {
		return &smtp.SMTPError{Code: 554, EnhancedCode: smtp.EnhancedCode{5, 7, 1}, Message: "Relay access denied"}
	}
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
	time.Sleep(s.server.quirks.Delay)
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
