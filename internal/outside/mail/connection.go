package mail

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/textproto"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/wneessen/go-mail/smtp"

	"tend/internal/notify"
)

const (
	stepTimeout = 10 * time.Second
	// reuseTimeout leaves time for a new connection when an idle one has gone silent.
	reuseTimeout = 2 * time.Second
	quitTimeout  = time.Second
	// busyWait stands in for the wait that SMTP does not name.
	busyWait = 2 * time.Second
)

// connection is one that has logged in. After a failure it is closed.
type connection struct {
	socket net.Conn // beneath any TLS
	client *smtp.Client
	expiry *time.Timer // while it is idle
}

func (s *Server) connect(ctx context.Context) (*connection, error) {
	socket, err := (&net.Dialer{Timeout: stepTimeout}).DialContext(ctx, "tcp", s.address)
	if err == nil {
		c := &connection{socket: socket}
		if err = c.open(ctx, s); err == nil {
			return c, nil
		}
		_ = socket.Close() // the first error is the one to report
	}
	f := &notify.Failure{Verdict: notify.NotSent, Reason: "could not connect or log in: " + err.Error()}
	if asksToWait(codeOf(err)) {
		f.Verdict, f.RetryAfter = notify.Throttled, busyWait
	}
	return nil, f
}

// watch bounds a step by stepTimeout and by ctx, until the returned function is called.
func (c *connection) watch(ctx context.Context) (stop func() bool) {
	_ = c.socket.SetDeadline(time.Now().Add(stepTimeout)) // on a closed socket, the step fails too
	return context.AfterFunc(ctx, func() { _ = c.socket.Close() })
}

func (c *connection) open(ctx context.Context, s *Server) (err error) {
	defer c.watch(ctx)()
	// A server on this machine usually has a certificate of its own making, and no one can come between.
	config := &tls.Config{ServerName: s.host, MinVersion: tls.VersionTLS12, InsecureSkipVerify: s.local}
	stream := c.socket
	if s.tlsFromStart {
		stream = tls.Client(stream, config)
	}
	if c.client, err = smtp.NewClient(stream, s.host); err != nil {
		return err
	}
	name, _ := os.Hostname()
	if err := c.client.Hello(cmp.Or(name, "localhost")); err != nil {
		return err
	}
	if offered, _ := c.client.Extension("STARTTLS"); offered && !s.tlsFromStart {
		if err := c.client.StartTLS(config); err != nil {
			return err
		}
	}
	if !s.hasLogin {
		return nil
	}
	return c.logIn(s)
}

// logIn prefers PLAIN and LOGIN. Servers also offer methods that work for only some of their accounts.
func (c *connection) logIn(s *Server) error {
	if _, encrypted := c.client.TLSConnectionState(); !encrypted && !s.local {
		return errors.New("the server offers no STARTTLS, and a password is sent only over TLS")
	}
	_, list := c.client.Extension("AUTH")
	switch offered := strings.Fields(strings.ToUpper(list)); {
	case slices.Contains(offered, "PLAIN"):
		return c.client.Auth(smtp.PlainAuth("", s.user, s.password, s.host, s.local))
	case slices.Contains(offered, "LOGIN"):
		return c.client.Auth(smtp.LoginAuth(s.user, s.password, s.host, s.local))
	case slices.Contains(offered, "SCRAM-SHA-256"):
		return c.client.Auth(smtp.ScramSHA256Auth(s.user, s.password))
	case slices.Contains(offered, "SCRAM-SHA-1"):
		return c.client.Auth(smtp.ScramSHA1Auth(s.user, s.password))
	case slices.Contains(offered, "CRAM-MD5"):
		return c.client.Auth(smtp.CRAMMD5Auth(s.user, s.password))
	case slices.Contains(offered, "NTLM"):
		return c.client.Auth(smtp.NTLMAuth(s.user, s.password, ""))
	}
	return errors.New("the server offers no way to log in with a password")
}

func (c *connection) begin(ctx context.Context, from string) error {
	defer c.watch(ctx)()
	if err := c.client.Mail(from); err != nil {
		return c.fail(err, notify.NotSent, "the sender")
	}
	return nil
}

func (c *connection) finish(ctx context.Context, l letter) error {
	defer c.watch(ctx)()
	if err := c.client.Rcpt(l.to); err != nil {
		return c.fail(err, notify.NotSent, "the recipient")
	}
	text, err := c.client.Data()
	if err == nil {
		_, err = text.Write(l.text)
	}
	if err != nil {
		return c.fail(err, notify.NotSent, "the message")
	}
	if err := text.Close(); err != nil { // this sends the line that ends the mail
		return c.fail(err, notify.InDoubt, "the message")
	}
	return nil
}

// fail closes the connection. It gives a reason of its own, because the server's may hold the address.
func (c *connection) fail(err error, ifSilent notify.Verdict, what string) error {
	code := codeOf(err)
	if code == 0 {
		_ = c.socket.Close() // a QUIT would first end a mail that is half written
		return &notify.Failure{Verdict: ifSilent, Reason: "no answer to " + what}
	}
	c.quit()
	f := &notify.Failure{Verdict: notify.NotSent, Reason: fmt.Sprintf("SMTP %d", code)}
	switch {
	case asksToWait(code):
		f.Verdict, f.RetryAfter = notify.Throttled, busyWait
	case code >= 500:
		f.Verdict = notify.Refused
	}
	return f
}

// quit waits for the server's goodbye, after which it has room for another connection.
func (c *connection) quit() {
	if c.socket.SetDeadline(time.Now().Add(quitTimeout)) == nil {
		_ = c.client.Quit() // no mail depends on it
	}
	_ = c.socket.Close()
}

func codeOf(err error) int {
	if answer, ok := errors.AsType[*textproto.Error](err); ok {
		return answer.Code
	}
	return 0
}

// asksToWait: most servers say 421 to too many connections or mails, and Exchange Online says 432.
func asksToWait(code int) bool { return code == 421 || code == 432 }
