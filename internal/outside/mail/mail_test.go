package mail_test

import (
	"bufio"
	"context"
	"io"
	"net"
	netmail "net/mail"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/notify"
	"tend/internal/outside/mail"
	"tend/internal/testkit/fakesmtp"
)

const ann = "ann@example.com"

var reminder = notify.Message{Title: "Time for your medicine"}

func senderFor(t *testing.T, url string) *mail.Sender {
	server, err := mail.ParseServer(url)
	require.NoError(t, err)
	return &mail.Sender{Server: server, From: &netmail.Address{Address: "tend@example.com"}}
}

// serveOnce gives one connection to a function, and returns a sender that connects to it.
func serveOnce(t *testing.T, login string, serve func(net.Conn)) *mail.Sender {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		if conn, err := listener.Accept(); err == nil {
			serve(conn)
			_ = conn.Close()
		}
	}()
	return senderFor(t, "smtp://"+login+listener.Addr().String())
}

func TestAMailIsPlainTextWithItsTitleOnOneLine(t *testing.T) {
	fake := fakesmtp.Start(t)
	require.NoError(t, fake.Sender(t).Send(t.Context(), ann, "dose/1", notify.Message{
		Title: "Zoë\nBcc: bob@example.com", Link: "https://tend.example/today?a=1", Hint: "Or type done",
		Items: []notify.Item{{Text: "<b>Iron</b>\n.", Buttons: []notify.Button{{Label: "Taken"}}}},
	}))
	got := fake.Mails(ann)
	require.Len(t, got, 1)
	require.Equal(t, "Zoë Bcc: bob@example.com", got[0].Subject)
	require.Equal(t, "Zoë\r\nBcc: bob@example.com\r\n<b>Iron</b>\r\n.\r\nhttps://tend.example/today?a=1\r\n", got[0].Body)
}

func TestOnlyARepeatHasTheSameMessageID(t *testing.T) {
	fake := fakesmtp.Start(t)
	idOf := func(to, key string) string {
		require.NoError(t, fake.Sender(t).Send(t.Context(), to, key, reminder))
		mails := fake.Mails(to)
		return mails[len(mails)-1].MessageID
	}
	first := idOf(ann, "dose/1")
	require.Regexp(t, `^<[0-9a-f]{32}@example\.com>$`, first)
	require.Equal(t, first, idOf(ann, "dose/1"))
	require.NotEqual(t, first, idOf(ann, "dose/2"))
	require.NotEqual(t, first, idOf("bob@example.com", "dose/1"))
}

func TestWhatEachFailureMeansForTheNextTry(t *testing.T) {
	for code, want := range map[int]notify.Verdict{421: notify.Throttled, 432: notify.Throttled, 451: notify.NotSent, 550: notify.Refused, fakesmtp.HangUp: notify.InDoubt} {
		fake := fakesmtp.Start(t)
		fake.Fail(code)
		var failure *notify.Failure
		require.ErrorAs(t, fake.Sender(t).Send(t.Context(), ann, "dose/1", reminder), &failure, code)
		require.Equal(t, want, failure.Verdict, code)
		require.NotContains(t, failure.Reason, ann)
		require.Equal(t, want == notify.InDoubt, len(fake.Mails(ann)) == 1, code)
	}
}

func TestAnUnusableAddressIsRefused(t *testing.T) {
	err := fakesmtp.Start(t).Sender(t).Send(t.Context(), "ann", "dose/1", reminder)
	require.Equal(t, &notify.Failure{Verdict: notify.Refused, Reason: "not a usable address"}, err)
}

func TestAServerWithTooManyConnectionsIsTriedAgain(t *testing.T) {
	busy := serveOnce(t, "", func(conn net.Conn) {
		_, _ = io.WriteString(conn, "432 4.3.2 Concurrent connections limit exceeded\r\n")
	})
	err := busy.Send(t.Context(), ann, "dose/1", reminder)
	require.ErrorContains(t, err, "432")
	require.Equal(t, notify.Throttled, notify.FailureOf(err).Verdict)
}

func TestAWrongPasswordFailsTheCheckAndIsNotQuoted(t *testing.T) {
	fake := fakesmtp.Start(t)
	require.NoError(t, fake.Sender(t).Check(t.Context()))
	wrong := senderFor(t, strings.Replace(fake.URL, "p%40ss", "hunter2", 1))
	for _, err := range []error{wrong.Check(t.Context()), wrong.Send(t.Context(), ann, "dose/1", reminder)} {
		require.ErrorContains(t, err, "could not connect or log in")
		require.NotContains(t, err.Error(), "hunter2")
		require.Equal(t, notify.NotSent, notify.FailureOf(err).Verdict)
	}
	require.Empty(t, fake.Mails(ann))
}

func TestAMailThatTendGivesUpOnIsInDoubtOnlyOnceItsTextHasGone(t *testing.T) {
	for silentAfter, want := range map[string]notify.Verdict{"RCPT": notify.NotSent, ".": notify.InDoubt} {
		ctx, giveUp := context.WithCancel(t.Context())
		sender := serveOnce(t, "", func(conn net.Conn) {
			defer giveUp()
			_, _ = io.WriteString(conn, "220 ready\r\n")
			inText := false
			for lines := bufio.NewScanner(conn); lines.Scan(); {
				switch line := lines.Text(); {
				case strings.HasPrefix(line, silentAfter):
					giveUp()
				case line == "DATA":
					inText = true
					_, _ = io.WriteString(conn, "354 go on\r\n")
				case !inText:
					_, _ = io.WriteString(conn, "250 ok\r\n")
				}
			}
		})
		var failure *notify.Failure
		require.ErrorAs(t, sender.Send(ctx, ann, "dose/1", reminder), &failure, silentAfter)
		require.Equal(t, want, failure.Verdict, silentAfter)
	}
}

func TestParseServerSaysWhatIsWrong(t *testing.T) {
	for raw, says := range map[string]string{
		"mail.example.com:587":           "must look like",
		"https://mail.example.com":       "must look like",
		"smtp://tend:p/ss@example.com":   "percent-encoded",
		"smtps://mail.example.com:70000": "port from 1 to 65535",
	} {
		_, err := mail.ParseServer(raw)
		require.ErrorContains(t, err, says, raw)
	}
}
