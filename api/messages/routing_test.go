package messages_test

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/fakeslack"
	"tend/internal/testkit/testdb"
	"tend/models"
)

func TestAnUrgentPageGoesEverywhereAndCallsAStepLater(t *testing.T) {
	r := newRig(t)
	workspace, mail, published, mia := r.withSlack(), r.withMail(), r.withNtfy(), r.Midwife("mia")
	workspace.AddMember("UMIA", mia.Email)
	browser := r.browserOf(mia)
	mia.Patch(r.phoneOf(mia, "sms", mobile), object{"urgent_only": true}).Want(200)
	r.phoneOf(mia, "voice", mobile)
	got := func() []int { // less the two codes
		return []int{len(workspace.Messages("UMIA")), len(mail.Mails(mia.Email)), len(published()), len(browser.Pushes()), len(r.twilio.Texts(mobile)) - 1, len(r.twilio.Calls(mobile)) - 1}
	}
	w := r.WomanOf(mia)
	r.bleed(w)
	require.Equal(t, []int{1, 1, 1, 1, 1, 0}, got())
	mia.Get("/api/notifications").Is("data.#.[kind,channel]", `[["alert","slack"]]`)
	r.after(step)
	require.Equal(t, []int{2, 2, 2, 2, 2, 1}, got())
	r.twilio.Press(last(t, r.twilio.Calls(mobile)), "1")

	r.report(w, "waters_breaking", "low")
	mia.Get("/api/notifications").Is("pagination.total", "3")
	require.Equal(t, []int{3, 2, 2, 2, 2, 1}, got(), "a warning takes one channel")
}

func TestAPageThatOneChannelTookIsNotOverdue(t *testing.T) {
	r := newRig(t)
	workspace, mia := r.withSlack(), r.Midwife("mia")
	workspace.AddMember("UMIA", mia.Email)
	for range 10 {
		workspace.Fail("chat.postMessage", fakeslack.ServerError)
	}
	browser := r.browserOf(mia)
	r.bleed(r.WomanOf(mia))
	r.after(2 * time.Minute)
	require.Len(t, browser.Pushes(), 1)
	mia.Get("/api/notifications").Is("data.#.[state,channel]", `[["sent","web_push"]]`)
	require.Zero(t, r.overdue("pages"))
}

func TestATopicThatNoOneHasOpenedEndsNoMessage(t *testing.T) {
	r := newRig(t)
	workspace, published, mia := r.withSlack(), r.withNtfy(), r.Midwife("mia")
	workspace.AddMember("UMIA", mia.Email)
	workspace.Fail("chat.postMessage", fakeslack.ServerError, fakeslack.ServerError, fakeslack.ServerError)
	r.bleed(r.WomanOf(mia))
	mia.Get("/api/notifications").Is("data.0.state", `"pending"`)
	for range 8 {
		r.after(time.Second)
	}
	require.Len(t, published(), 1)
	require.Len(t, workspace.Messages("UMIA"), 1)
}

func TestAConfirmedTopicIsEnough(t *testing.T) {
	r := newRig(t)
	mail, published, ann := r.withMail(), r.withNtfy(), r.Patient("ann")
	ann.Patch("/api/users/me", object{"prefers_push": true}).Want(200)
	ann.Post("/api/medications", object{"name": "Iron", "dose": 1, "unit": "mg", "reminders": []object{{"label": "a", "time": "08:00"}, {"label": "b", "time": "08:05"}}}).Want(201)
	r.after(time.Hour)
	require.Equal(t, []int{1, 1}, []int{len(published()), len(mail.Mails(ann.Email))})

	ann.Post(channels+"/push/test", nil).Want(202)
	r.work()
	ann.Post(channels+"/push/confirm", object{"code": codeIn(t, last(t, published()))}).Want(200)
	r.after(5 * time.Minute)
	require.Equal(t, []int{3, 1}, []int{len(published()), len(mail.Mails(ann.Email))})
}

func TestAFollowUpAlsoTakesTheNextChannel(t *testing.T) {
	r := newRig(t)
	workspace, mail, ann := r.withSlack(), r.withMail(), r.Patient("ann")
	workspace.AddMember("UANN", ann.Email)
	browser := r.browserOf(ann)
	got := func() []int {
		return []int{len(workspace.Messages("UANN")), len(browser.Pushes()), len(mail.Mails(ann.Email))}
	}
	ann.AddMedication("Iron", "08:00")
	r.after(time.Hour)
	require.Equal(t, []int{1, 0, 0}, got())
	r.after(ann.Get("/api/doses").Get("doses.0.followUpAt").Time().Sub(r.Clock.Now()))
	require.Equal(t, []int{2, 1, 0}, got())
	ann.Get("/api/notifications").Is("data.#.kind", `["dose_follow_up","dose_reminder"]`)
	r.press(browser.Pushes()[0], "take").Want(200)
	ann.Get("/api/doses").Is("doses.0.status", `"taken"`)
}

func TestAResponderWithNoChannelIsNotWaitedFor(t *testing.T) {
	for name, slack := range map[string]bool{"none at all": false, "not in Slack": true} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			if slack {
				r.withSlack()
			}
			mia, bea := r.Midwife("mia"), r.Midwife("bea")
			browser, w := r.browserOf(bea), r.WomanOf(mia)
			mia.Patch(w.Path, object{"backup_midwife_id": bea.ID}).Want(200)
			r.work()
			before := len(browser.Pushes())
			r.bleed(w)
			r.work()
			require.Len(t, browser.Pushes(), before+1)
			require.Contains(t, last(t, browser.Pushes()).Str("title"), "URGENT")
		})
	}
}

func TestWithNoChannelAnywhereTheLadderKeepsItsPace(t *testing.T) {
	r := newRig(t)
	mia := r.Midwife("mia")
	r.bleed(r.WomanOf(mia))
	mia.Get("/api/notifications").Is("pagination.total", "1")
}

func TestACaregiverWithNoChannelIsNotWaitedFor(t *testing.T) {
	r := newRig(t)
	ann, bob, cat := r.Patient("ann"), r.Patient("bob"), r.Patient("cat")
	ann.Care(bob)
	ann.Care(cat)
	r.work()
	r.phoneOf(cat, "sms", mobile)
	ann.AddMedication("Iron", "08:00")
	r.after(time.Hour)
	r.after(ann.Get("/api/doses").Get("doses.0.missAt").Time().Sub(r.Clock.Now()))
	require.NotContains(t, last(t, r.twilio.Texts(mobile)).Words, "Iron")
	require.Equal(t, "Acknowledged.", r.twilio.Text(mobile, r.replyCode()))
	require.Empty(t, r.DB.Column("SELECT id FROM escalations WHERE NOT stopped"))
}

func TestABackupHoldsMessagesThatChangedAfterTheirCopies(t *testing.T) {
	r := newRig(t)
	r.withMail()
	mia := r.Midwife("mia")
	r.browserOf(mia)
	for range 12 {
		r.bleed(r.WomanOf(mia))
	}
	r.DB.Column("UPDATE deliveries SET subject = subject || '.' WHERE copy_of IS NULL")
	file := filepath.Join(t.TempDir(), "backup.db")
	require.NoError(t, r.DB.DB.Snapshot(t.Context(), file))
	require.Len(t, testdb.OpenAt(t, models.Source{File: file}).Column("SELECT id FROM deliveries WHERE copy_of IS NOT NULL"), 12)
}
