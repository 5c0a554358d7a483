package workflows_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/dosing"
	"tend/internal/outside/slack"
	"tend/internal/testkit/fakeslack"
	"tend/internal/testkit/fakesmtp"
	"tend/models/messages"
)

func (r *rig) withSlack() *fakeslack.Slack {
	fake := fakeslack.Start(r)
	for _, name := range []string{"ann", "mia", "bea", "cleo"} {
		fake.AddMember("U"+strings.ToUpper(name), name+"@example.com")
	}
	for minute := range 180 { // the relay, for outbox rows that come due later
		r.env.RegisterDelayedCallback(r.dispatch, time.Duration(minute)*time.Minute)
	}
	r.config.Slack = slack.New(fake.Config())
	return fake
}

func (r *rig) withMail() *fakesmtp.Server {
	server := fakesmtp.Start(r)
	r.config.Mail = server.Sender(r)
	return server
}

func TestSlackFaultsEndInOneMessage(t *testing.T) {
	type faults = []fakeslack.Fault
	for name, c := range map[string]struct{ post, history faults }{
		"429":                     {post: faults{fakeslack.RateLimit(30), fakeslack.RateLimit(1)}},
		"500":                     {post: faults{fakeslack.ServerError, fakeslack.ServerError}},
		"posted, then 500":        {post: faults{fakeslack.AfterDoingIt(fakeslack.ServerError)}},
		"posted, then hung up":    {post: faults{fakeslack.AfterDoingIt(fakeslack.HangUp)}},
		"posted, but fatal_error": {post: faults{fakeslack.AfterDoingIt(fakeslack.Error("fatal_error"))}},
		"429 on the look-up":      {faults{fakeslack.AfterDoingIt(fakeslack.HangUp)}, faults{fakeslack.RateLimit(60)}},
	} {
		t.Run(name, func(t *testing.T) {
			r, _, _ := doseRig(t)
			fake := r.withSlack()
			fake.Fail("chat.postMessage", c.post...)
			fake.Fail("conversations.history", c.history...)
			r.runUntil("2026-05-23T08:10:00Z")
			messages := fake.Messages("UANN")
			require.Len(t, messages, 1)
			require.NotContains(t, messages[0].Text, "repeat")
			require.Equal(t, []string{messages[0].TS}, r.db.Column("SELECT slack_ts FROM deliveries WHERE state = 'sent'"))
		})
	}
}

func TestWhenSlacksHistoryFailsTheRepeatSaysSo(t *testing.T) {
	r, _, _ := doseRig(t)
	fake := r.withSlack()
	fake.Fail("chat.postMessage", fakeslack.AfterDoingIt(fakeslack.HangUp))
	fake.Fail("conversations.history", fakeslack.Error("missing_scope"))
	r.runUntil("2026-05-23T08:10:00Z")
	messages := fake.Messages("UANN")
	require.Len(t, messages, 2)
	require.Contains(t, messages[1].Text, "This may be a repeat")
}

func TestAReminderHeldUpUntilItIsAnsweredIsNotSent(t *testing.T) {
	r, ann, _ := doseRig(t)
	fake := r.withSlack()
	fake.Fail("chat.postMessage", fakeslack.RateLimit(120))
	r.at("2026-05-23T08:01:00Z", func() { r.answer(ann, 1, dosing.Take) })
	r.runUntil("2026-05-23T10:00:00Z")
	require.Equal(t, 1, fake.Calls("chat.postMessage"))
	require.Equal(t, messages.DeliveryDropped, r.messages(ann)[0].State)
}

func TestSlackDownPastTheMissSendsANoticeAndNoStaleReminder(t *testing.T) {
	r, ann, _ := doseRig(t)
	r.medication(ann, "Iron", "08:17") // missed between two tries of the notice
	fake := r.withSlack()
	fake.Fail("chat.postMessage", slices.Repeat([]fakeslack.Fault{fakeslack.RateLimit(300)}, 100)...)
	r.at("2026-05-23T09:30:00Z", fake.Mend)
	r.runUntil("2026-05-23T10:00:00Z")
	messages := fake.Messages("UANN")
	require.Len(t, messages, 1)
	require.Contains(t, messages[0].Text, "could not send these reminders in time\nWarfarin (08:00), Sat 23 May, 8:00 AM\nIron (08:17)")
	require.Empty(t, messages[0].Buttons)
	require.Len(t, r.db.Column("SELECT id FROM doses WHERE status = 'missed' AND not_reminded AND NOT fired"), 2)
}

func TestMailTakesOver(t *testing.T) {
	for name, faults := range map[string][]fakeslack.Fault{
		"when Slack refuses":       {fakeslack.Error("account_inactive")},
		"when Slack keeps failing": slices.Repeat([]fakeslack.Fault{fakeslack.ServerError}, 20),
	} {
		t.Run(name, func(t *testing.T) {
			r, ann, _ := doseRig(t)
			server := r.withMail()
			r.withSlack().Fail("chat.postMessage", faults...)
			r.runUntil("2026-05-23T08:01:00Z")
			require.Len(t, server.Mails(ann.Email), 1)
			require.Equal(t, messages.ChannelMail, r.messages(ann)[0].Channel)
		})
	}
}

func TestMailFaults(t *testing.T) {
	for name, c := range map[string]struct {
		fault, mails int
		channel      messages.Channel
	}{
		"a passing one is retried":          {451, 1, messages.ChannelMail},
		"a lasting one leaves the inbox":    {550, 0, messages.ChannelInbox},
		"a lost answer gives a marked copy": {fakesmtp.HangUp, 2, messages.ChannelMail},
	} {
		t.Run(name, func(t *testing.T) {
			r, ann, _ := doseRig(t)
			server := r.withMail()
			server.Fail(c.fault)
			r.runUntil("2026-05-23T08:10:00Z")
			mails := server.Mails(ann.Email)
			require.Len(t, mails, c.mails)
			require.Equal(t, c.channel, r.messages(ann)[0].Channel)
			require.NotContains(t, r.messages(ann)[0].LastError, ann.Email)
			for i, mail := range mails {
				require.Equal(t, "Time for your 8:00 AM medicine", mail.Subject)
				require.Equal(t, mails[0].MessageID, mail.MessageID)
				require.Regexp(t, []string{`Warfarin \(08:00\): 5 mg\s*$`, "may be a repeat"}[i], mail.Body)
			}
		})
	}
}

func TestShort429sDoNotHoldAnAlertForLong(t *testing.T) {
	r := newCaseRig(t)
	fake, mailbox := r.withSlack(), r.withMail()
	fake.Fail("chat.postMessage", slices.Repeat([]fakeslack.Fault{fakeslack.RateLimit(1)}, 100)...)
	r.claim("")
	r.bleed()
	r.runUntil("2026-05-23T08:00:07Z")
	require.Len(t, mailbox.Mails(r.mia.Email), 1)
}

func TestAReminderThatSlackKeepsWaitingGoesByMail(t *testing.T) {
	r, ann, _ := doseRig(t)
	fake, mailbox := r.withSlack(), r.withMail()
	fake.Fail("chat.postMessage", slices.Repeat([]fakeslack.Fault{fakeslack.RateLimit(60)}, 100)...)
	r.at("2026-05-23T08:08:00Z", func() { require.Empty(t, mailbox.Mails(ann.Email)) })
	r.runUntil("2026-05-23T08:20:00Z")
	require.Len(t, mailbox.Mails(ann.Email), 1)
}
