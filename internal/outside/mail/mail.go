// Package mail sends Tend's messages over SMTP, as plain text. It talks only to the configured server and
// touches no database: the caller decides whether to try again.
package mail

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	netmail "net/mail"
	"net/textproto"
	"regexp"
	"strings"

	"github.com/wneessen/go-mail"

	"tend/internal/notify"
)

// Sender sends from one address through one server.
type Sender struct {
	Server *Server
	From   *netmail.Address
}

// letter is a mail that is ready to hand in. Its addresses are in angle brackets.
type letter struct {
	from, to string
	text     []byte
}

// Send mails m. The key gives the Message-ID, by which many mailboxes drop a
// repeat. Every error is a *notify.Failure.
func (s *Sender) Send(ctx context.Context, to, key string, m notify.Message) error {
	return s.send(ctx, to, key, m, ordinary)
}

// SendUrgent is Send, ahead of the mails that are waiting for a connection.
func (s *Sender) SendUrgent(ctx context.Context, to, key string, m notify.Message) error {
	return s.send(ctx, to, key, m, urgent)
}

func (s *Sender) send(ctx context.Context, to, key string, m notify.Message, rank rank) error {
	recipient, err := netmail.ParseAddress(to)
	if err != nil {
		return &notify.Failure{Verdict: notify.Refused, Reason: "not a usable address"}
	}
	message := mail.NewMsg(mail.WithNoDefaultUserAgent())
	message.FromMailAddress(s.From)
	message.ToMailAddress(recipient)
	message.SetMessageIDWithValue(fmt.Sprintf("%.16x@%s", sha256.Sum256([]byte(to+" "+key)), s.From.Address[strings.LastIndex(s.From.Address, "@")+1:]))
	message.SetGenHeader("Auto-Submitted", "auto-generated")
	message.Subject(strings.Join(strings.Fields(m.Title), " "))
	message.SetBodyString(mail.TypeTextPlain, m.Text()+"\n")
	var text bytes.Buffer
	if _, err := message.WriteTo(&text); err != nil {
		return &notify.Failure{Verdict: notify.Refused, Reason: "the mail could not be written"}
	}
	return s.Server.deliver(ctx, letter{bracketed(s.From), bracketed(recipient), text.Bytes()}, rank)
}

func bracketed(a *netmail.Address) string { return (&netmail.Address{Address: a.Address}).String() }

// outsider is at a domain that is reserved for examples, so no server takes it for one of its own.
const outsider = "<tend-doctor@example.com>"

// notAllowed matches how servers word a refusal of the client, rather than of the address.
var notAllowed = regexp.MustCompile(`(?i)^5\.7\.|relay|authenticat`)

// Check goes as far as naming a recipient, since many servers ask for a login only then. It sends nothing.
func (s *Sender) Check(ctx context.Context) error {
	c, err := s.Server.connect(ctx)
	if err != nil {
		return err
	}
	defer c.quit()
	defer c.watch(ctx)()
	if err := c.client.Mail(bracketed(s.From)); err != nil {
		return s.refusal("from this sender", err)
	}
	err = c.client.Rcpt(outsider)
	if answer, ok := errors.AsType[*textproto.Error](err); err == nil || ok && answer.Code != 530 && !notAllowed.MatchString(answer.Msg) {
		return nil
	}
	return s.refusal("for other domains", err)
}

func (s *Sender) refusal(which string, err error) error {
	if !s.Server.hasLogin {
		which += " without a login"
	}
	return fmt.Errorf("the server takes no mail %s: %w", which, err)
}
