package mail_test

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tend/internal/notify"
	"tend/internal/outside/mail"
	"tend/internal/testkit/fakesmtp"
)

func sendCrowd(t *testing.T, sender *mail.Sender, n int) *sync.WaitGroup {
	var crowd sync.WaitGroup
	for i := range n {
		crowd.Go(func() { assert.NoError(t, sender.Send(t.Context(), ann, fmt.Sprint("dose/", i), reminder)) })
	}
	return &crowd
}

func TestACrowdGetsThroughAServerThatAllowsFewConnections(t *testing.T) {
	for _, allowed := range []int{3, 2, 1} {
		fake := fakesmtp.StartWith(t, fakesmtp.Quirks{MaxConnections: allowed, StartTLS: true, Delay: 10 * time.Millisecond})
		began := time.Now()
		sendCrowd(t, fake.Sender(t), 40).Wait()
		t.Logf("%d connections: %v", allowed, time.Since(began))
		require.Len(t, fake.Mails(ann), 40)
		require.LessOrEqual(t, fake.Connections(), 3)
	}
}

func TestAnUrgentMailGoesAheadOfACrowd(t *testing.T) {
	fake := fakesmtp.StartWith(t, fakesmtp.Quirks{Delay: 100 * time.Millisecond})
	sender := fake.Sender(t)
	defer sendCrowd(t, sender, 40).Wait()
	require.Eventually(t, func() bool { return len(fake.Mails(ann)) > 0 }, 10*time.Second, time.Millisecond)
	require.NoError(t, sender.SendUrgent(t.Context(), "mia@example.com", "alert/1", reminder))
	require.Less(t, len(fake.Mails(ann)), 25)
}

func TestAMailWhoseTurnComesTooLateWaitsAndIsNotInDoubt(t *testing.T) {
	fake := fakesmtp.StartWith(t, fakesmtp.Quirks{Delay: time.Second})
	sender := fake.Sender(t)
	crowd := sendCrowd(t, sender, 3)
	require.Eventually(t, func() bool { return fake.Connections() == 3 }, 10*time.Second, time.Millisecond)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	require.Equal(t, notify.Throttled, notify.FailureOf(sender.Send(ctx, ann, "late", reminder)).Verdict)
	crowd.Wait()
	require.Len(t, fake.Mails(ann), 3)
}

func TestAConnectionThatTheServerIsDoneWithCostsNoMail(t *testing.T) {
	fake := fakesmtp.StartWith(t, fakesmtp.Quirks{MailsPerConnection: 2})
	sender := fake.Sender(t)
	for i := range 4 {
		require.NoError(t, sender.Send(t.Context(), ann, fmt.Sprint("dose/", i), reminder))
		if i == 0 {
			fake.DropConnections()
		}
	}
	require.Len(t, fake.Mails(ann), 4)
	require.Equal(t, 3, fake.Connections())
}

func TestAnIdleConnectionIsLeftToOtherProcesses(t *testing.T) {
	fake := fakesmtp.StartWith(t, fakesmtp.Quirks{MaxConnections: 1})
	require.NoError(t, fake.Sender(t).Send(t.Context(), ann, "dose/1", reminder))
	other := fake.Sender(t)
	require.Eventually(t, func() bool { return other.Send(t.Context(), ann, "dose/2", reminder) == nil }, 10*time.Second, 100*time.Millisecond)
}
