package mail_test

import (
	"bufio"
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/notify"
	"tend/internal/testkit/fakesmtp"
)

func TestTheLoginThatWorksIsChosen(t *testing.T) {
	for _, offered := range [][]string{{"NTLM", "CRAM-MD5", "PLAIN"}, {"NTLM", "LOGIN"}} {
		fake := fakesmtp.StartWith(t, fakesmtp.Quirks{StartTLS: true, Mechanisms: offered})
		require.NoError(t, fake.Sender(t).Send(t.Context(), ann, "dose/1", reminder), offered)
	}
}

func TestOnlyALoopbackServerMayHaveItsOwnCertificateOrNone(t *testing.T) {
	for _, c := range []struct {
		quirks fakesmtp.Quirks
		says   string
	}{{fakesmtp.Quirks{StartTLS: true}, "certificate"}, {fakesmtp.Quirks{TLS: true}, "certificate"}, {fakesmtp.Quirks{}, "only over TLS"}} {
		fake := fakesmtp.StartWith(t, c.quirks)
		require.NoError(t, fake.Sender(t).Send(t.Context(), ann, "dose/1", reminder))
		remote := fake.Sender(t)
		remote.Server.AsRemote()
		require.ErrorContains(t, remote.Send(t.Context(), ann, "dose/2", reminder), c.says)
	}
}

func TestGivingUpEndsAGreetingOrLoginAtOnce(t *testing.T) {
	for _, script := range [][]string{{}, {"220 ready"}, {"220 ready", "250-hello\r\n250 AUTH PLAIN"}} {
		ctx, giveUp := context.WithCancel(t.Context())
		sender := serveOnce(t, "tend:secret@", func(conn net.Conn) {
			lines := bufio.NewScanner(conn)
			for _, answer := range script {
				_, _ = io.WriteString(conn, answer+"\r\n")
				lines.Scan()
			}
			giveUp()
			_, _ = io.Copy(io.Discard, conn)
		})
		began := time.Now()
		require.Equal(t, notify.NotSent, notify.FailureOf(sender.Send(ctx, ann, "dose/1", reminder)).Verdict)
		require.Less(t, time.Since(began), 5*time.Second)
	}
}

func TestTheCheckFailsWhenALoginIsNeededAndNotGiven(t *testing.T) {
	for _, late := range []bool{false, true} {
		fake := fakesmtp.StartWith(t, fakesmtp.Quirks{RefusesAtRecipient: late})
		require.NoError(t, fake.Sender(t).Check(t.Context()))
		require.ErrorContains(t, senderFor(t, strings.Replace(fake.URL, "tend:p%40ss@", "", 1)).Check(t.Context()), "without a login")
		require.Empty(t, fake.Mails("tend-doctor@example.com"))
	}
}
