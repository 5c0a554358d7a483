// Package mail sends Tend's messages over SMTP, as plain text. It talks only to the configured server and
// touches no database: the caller decides whether to try again.
package mail

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	netmail "net/mail"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"tend/internal/notify"
)

// Server is where mail is handed in.
type Server struct {
	host    string
	options []mail.Option
}

// ParseServer reads smtp://user:password@host:port, or smtps:// for TLS from
// the start. A password leaves this machine only over TLS.
func ParseServer(raw string) (*Server, error) {
	u, err := url.Parse(raw)
	if err != nil || u.Hostname() == "" || u.Scheme != "smtp" && u.Scheme != "smtps" {
		return nil, errors.New("must look like smtp://user:password@host:587 or smtps://user:password@host:465, with special characters percent-encoded")
	}
	address, _ := netip.ParseAddr(u.Hostname())
	local := address.IsLoopback() || u.Hostname() == "localhost"
	port, policy := 587, mail.TLSOpportunistic
	var options []mail.Option
	if u.Scheme == "smtps" {
		port, options = 465, append(options, mail.WithSSL())
	}
	if u.Port() != "" {
		if port, err = strconv.Atoi(u.Port()); err != nil || port < 1 || port > 65535 {
			return nil, errors.New("must have a port from 1 to 65535")
		}
	}
	if password, ok := u.User.Password(); ok {
		method := mail.SMTPAuthPlainNoEnc
		if !local {
			method, policy = mail.SMTPAuthAutoDiscover, mail.TLSMandatory
		}
		options = append(options, mail.WithSMTPAuth(method), mail.WithUsername(u.User.Username()), mail.WithPassword(password))
	}
	return &Server{u.Hostname(), append(options, mail.WithTLSPolicy(policy), mail.WithPort(port), mail.WithTimeout(10*time.Second))}, nil
}

// Sender sends from one address through one server.
type Sender struct {
	Server *Server
	From   *netmail.Address
}

// Send mails m. The key gives the Message-ID, by which many mailboxes drop a
// repeat. Every error is a *notify.Failure.
func (s *Sender) Send(ctx context.Context, to, key string, m notify.Message) error {
	message := mail.NewMsg(mail.WithNoDefaultUserAgent())
	message.FromMailAddress(s.From)
	if err := message.To(to); err != nil {
		return &notify.Failure{Verdict: notify.Refused, Reason: "not a usable address"}
	}
	message.SetMessageIDWithValue(fmt.Sprintf("%.16x@%s", sha256.Sum256([]byte(to+" "+key)), s.From.Address[strings.LastIndex(s.From.Address, "@")+1:]))
	message.SetGenHeader("Auto-Submitted", "auto-generated")
	message.Subject(strings.Join(strings.Fields(m.Title), " "))
	message.SetBodyString(mail.TypeTextPlain, m.Text()+"\n")

	client, connection, err := s.dial(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = client.CloseWithSMTPClient(connection) }() // the outcome is known by then
	defer context.AfterFunc(ctx, func() { _ = connection.Text.Close() })()
	if err = client.SendWithSMTPClient(connection, message); message.IsDelivered() {
		return nil
	}
	return failure(err)
}

func (s *Sender) dial(ctx context.Context) (*mail.Client, *smtp.Client, error) {
	client, err := mail.NewClient(s.Server.host, s.Server.options...)
	if err != nil {
		return nil, nil, &notify.Failure{Verdict: notify.Refused, Reason: "bad settings"}
	}
	connection, err := client.DialToSMTPClientWithContext(ctx)
	if err != nil {
		return nil, nil, &notify.Failure{Verdict: notify.NotSent, Reason: "could not connect or log in: " + err.Error()}
	}
	return client, connection, nil
}

// Check connects and logs in, and sends nothing.
func (s *Sender) Check(ctx context.Context) error {
	client, connection, err := s.dial(ctx)
	if err != nil {
		return err
	}
	return client.CloseWithSMTPClient(connection)
}

// failure gives a reason of its own, because the library's holds the address.
func failure(err error) error {
	sendError, ok := errors.AsType[*mail.SendError](err)
	switch {
	case !ok || sendError.ErrorCode() == 0 && sendError.Reason == mail.ErrSMTPDataClose:
		return &notify.Failure{Verdict: notify.InDoubt, Reason: "no answer to the message"}
	case sendError.ErrorCode() >= 500:
		return &notify.Failure{Verdict: notify.Refused, Reason: fmt.Sprintf("SMTP %d", sendError.ErrorCode())}
	default:
		return &notify.Failure{Verdict: notify.NotSent, Reason: fmt.Sprintf("SMTP %d while %s", sendError.ErrorCode(), sendError.Reason)}
	}
}
