package messages_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/outside/webpush"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/fakepush"
)

func (r rig) press(push fakepush.Push, action string) apitest.Response {
	return r.Post("/push/answers", object{"token": push.Str("token"), "action": action})
}

func TestAReminderReachesEachOfHerBrowsersAndIsAnsweredFromOne(t *testing.T) {
	r := newRig(t)
	ann := r.Patient("ann")
	laptop, phone := r.browserOf(ann), r.browserOf(ann)
	ann.AddMedication("Iron", "08:00")
	ann.AddMedication("Zinc", "08:00")
	r.after(time.Hour)
	require.Len(t, laptop.Pushes(), 1)
	require.Len(t, phone.Pushes(), 1)
	reminder := phone.Pushes()[0]
	require.Equal(t, `["Time for your 8:00 AM medicine","/today",["Taken","Snooze"]]`, reminder.Str("[title,path,actions.#.title]"))
	require.Contains(t, reminder.Str("body"), "Zinc (08:00): 10 mg")
	require.Equal(t, "high", reminder.Header.Get("Urgency"))
	ann.Get("/api/notifications").Is("data.#.[state,channel]", `[["sent","web_push"]]`)
	missAt, err := time.Parse(time.RFC3339, ann.Get("/api/doses").Str("doses.0.missAt"))
	require.NoError(t, err)
	ttl, err := time.ParseDuration(reminder.Header.Get("TTL") + "s")
	require.NoError(t, err)
	require.Equal(t, missAt.Sub(r.Clock.Now()), ttl)

	r.press(reminder, "snooze").Want(200).Is("changed", "true")
	r.after(15 * time.Minute)
	followUp := last(t, phone.Pushes())
	require.Len(t, phone.Pushes(), 2)
	require.Equal(t, reminder.Header.Get("Topic"), followUp.Header.Get("Topic"), "it replaces a reminder that is still waiting")

	r.press(followUp, "skip").Want(400)
	r.Post("/push/answers", object{"token": strings.Replace(followUp.Str("token"), ".", "0.", 1), "action": "take"}).Want(401)
	ann.Post(ann.DosePath("0")+"/skip", nil).Want(200)
	r.press(followUp, "take").Want(200).Is("changed", "true")
	ann.Get("/api/doses").Is("doses.#.status", `["skipped","taken"]`)
	r.press(laptop.Pushes()[0], "take").Want(200).Is("changed", "false")

	for _, id := range ann.Get(channels).Get("data.#.id").Array() {
		ann.Delete(channels + "/" + id.String()).Want(204)
	}
	r.press(followUp, "take").Want(401)
}

func TestAnAlertIsAcknowledgedFromItsNotification(t *testing.T) {
	r := newRig(t)
	mia := r.Midwife("mia")
	phone, w := r.browserOf(mia), r.WomanOf(mia)
	r.bleed(w)
	page := last(t, phone.Pushes())
	require.Equal(t, `[true,["Acknowledge"],"/cases/`+w.CaseID+`"]`, page.Str("[urgent,actions.#.title,path]"))
	r.press(page, page.Str("actions.0.action")).Want(200)
	r.requireUnanswered(0)
	r.after(step)
	require.Len(t, phone.Pushes(), 1)
}

func TestAPushThatFailsTakesTheNextChannel(t *testing.T) {
	for name, c := range map[string]struct {
		status int
		gone   bool
	}{"gone": {410, true}, "unknown": {404, true}, "forbidden": {403, false}, "redirected": {302, false}} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			mail, ann := r.withMail(), r.Patient("ann")
			r.browserOf(ann).Answer(c.status)
			ann.AddMedication("Iron", "08:00")
			r.after(time.Hour)
			ann.Get("/api/notifications").Is(`data.#(kind=="dose_reminder").channel`, `"mail"`)
			if c.gone {
				require.Len(t, mail.Mails(ann.Email), 2)
				ann.Get("/api/notifications").Is(`data.#(kind=="channel_lost").channel`, `"mail"`)
				ann.Get(channels).Is("data.#.kind", `["mail"]`)
			} else {
				ann.Get(channels).Is("data.0.last_result.error", `"HTTP %d"`, c.status)
			}
		})
	}
}

func TestTheGuardHoldsAtEachConnection(t *testing.T) {
	r := newRig(t)
	ann := r.Patient("ann")
	browser := r.browserOf(ann)
	r.Worker.WebPush = webpush.New(r.DB.Key, "tend@example.com", false)
	ann.AddMedication("Iron", "08:00")
	r.after(time.Hour)
	require.Empty(t, browser.Pushes())
	require.Contains(t, ann.Get(channels).Str("data.0.last_result.error"), "TEND_ALLOW_PRIVATE_PUSH")
}

func TestALongReminderIsCutAndLosesItsButtons(t *testing.T) {
	r := newRig(t)
	ann := r.Patient("ann")
	browser := r.browserOf(ann)
	for letter := range 20 {
		ann.AddMedication(strings.Repeat(string(rune('あ'+letter)), 90), "08:00")
	}
	r.after(time.Hour)
	require.True(t, strings.HasSuffix(last(t, browser.Pushes()).Str("body"), "…"))
	require.Empty(t, last(t, browser.Pushes()).Str("actions"))
}

func TestABrowserShowsOneAccountsMessages(t *testing.T) {
	r := newRig(t)
	ann, bob := r.Patient("ann"), r.Patient("bob")
	bob.Post(channels, r.browserOf(ann).Channel()).Want(201)
	ann.Get(channels).Is("reachable", "false")
	ann.Get("/api/notifications").Is("data.#.kind", `["channel_lost"]`)

	require.NoError(t, r.DB.Messages.LoseBrowsers(t.Context()))
	bob.Get(channels).Is("reachable", "false")
	require.Contains(t, bob.Get("/api/notifications").Str("data.0.text"), "new secret")
}
