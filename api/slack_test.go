package api_test

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/activities"
	"tend/api/rest"
	slackbot "tend/api/slack"
	"tend/internal/input"
	"tend/internal/outside/slack"
	"tend/internal/testkit/fakeslack"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
)

// slackRig has the bot, over signed HTTP. Ann is known to Slack by her address only.
type slackRig struct {
	*rig
	slack *fakeslack.Slack
	acts  *activities.Activities
	ann   person
}

func newSlackRig(t *testing.T) *slackRig {
	s := &slackRig{slack: fakeslack.Start(t)}
	client := slack.New(s.slack.Config())
	s.rig = newRig(t, func(r *rig) {
		r.config.Bot = &slackbot.Bot{Store: r.db.Store, Client: client, SigningSecret: fakeslack.SigningSecret}
	})
	s.acts = &activities.Activities{Store: s.db.Store, Log: slog.New(slog.DiscardHandler), Slack: client, Family: s.family}
	s.slack.RequestURL, s.ann = s.URL, s.patient("ann")
	s.slack.AddMember("UANN", "Ann@example.com")
	return s
}

// messagesAt does what the workflows would do at a time of the first day, and returns Ann's messages.
func (s *slackRig) messagesAt(clock string) []fakeslack.Message {
	s.at("2026-05-23T" + clock + ":00-05:00")
	ids := func(query string) []int64 {
		return rest.Map(s.db.Column(query), func(id string) int64 {
			n, err := input.ParseID(id)
			require.NoError(s.T, err)
			return n
		})
	}
	for _, id := range ids("SELECT id FROM doses") {
		state, err := s.acts.LoadDose(s.T.Context(), id)
		if err == nil && !state.At.IsZero() && !state.At.After(s.clock.Now()) {
			_, err = s.acts.AdvanceDose(s.T.Context(), id, state.At)
		}
		require.NoError(s.T, err)
	}
	for _, id := range ids("SELECT id FROM deliveries ORDER BY id") {
		_, err := s.acts.AttemptDelivery(s.T.Context(), id)
		require.NoError(s.T, err)
	}
	return s.slack.Messages("UANN")
}

func (s *slackRig) statuses(want string) {
	s.T.Helper()
	s.ann.Get("/api/doses").Want(200).Is("doses.#.status", "%s", want)
}

func TestDosesDueTogetherShareAMessageWithButtonsForEach(t *testing.T) {
	s := newSlackRig(t)
	s.ann.addMedication("Adderall", "08:00")
	s.ann.addMedication("<!channel> & *co*", "08:00")
	messages := s.messagesAt("08:00")
	require.Len(t, messages, 1)
	require.Equal(t, "Time for your 8:00 AM medicine\nAdderall (08:00): 10 mg\n&lt;!channel&gt; &amp; *co* (08:00): 10 mg\n/today", messages[0].Text)
	require.Equal(t, 1, strings.Count(messages[0].Blocks, "mrkdwn"), "only the link is markup")
	require.Regexp(t, `"mrkdwn","text":"[^"]*/today\|Open in Tend`, messages[0].Blocks)
	require.Len(t, messages[0].Buttons, 6)

	s.slack.Press("UANN", messages[0], "Skip")
	s.statuses(`["skipped","reminded"]`)
	messages = s.messagesAt("08:30")
	require.Len(t, messages, 2)
	require.Contains(t, messages[0].Text, "Skipped")
	require.NotContains(t, messages[1].Text, "Adderall")

	s.slack.React("UANN", messages[0], "+1::skin-tone-4")
	s.statuses(`["skipped","taken"]`)
	for _, m := range s.messagesAt("08:31") {
		require.Contains(t, m.Text, "Taken at 8:30 AM")
		require.Empty(t, m.Buttons)
	}
}

func TestTypedReplies(t *testing.T) {
	for text, want := range map[string]struct{ dose, reply string }{
		"Took it!":                        {`{"status":"taken"}`, ""},
		"skipping it, stomach &amp; head": {`{"status":"skipped","notes":"stomach & head"}`, ""},
		"snooze 45":                       {`{"status":"reminded","followUpAt":"2026-05-23T08:45:00-05:00"}`, ""},
		"haven't taken it":                {`{"status":"reminded"}`, "What should I record?"},
		"Not done yet":                    {`{"status":"reminded"}`, "What should I record?"},
	} {
		t.Run(text, func(t *testing.T) {
			s := newSlackRig(t)
			s.ann.addMedication("Adderall", "08:00")
			s.messagesAt("08:00")
			s.slack.Type("UANN", "", text)
			s.ann.Get(s.ann.dosePath("0")).Has("%s", want.dose)
			if messages := s.messagesAt("08:01"); want.reply == "" {
				require.Len(t, messages, 1)
			} else {
				require.Contains(t, messages[1].Text, want.reply)
			}
			s.ann.Get("/api/notifications").Has(`{"data.#":1}`)
		})
	}
}

func TestAReplyThatCouldMeanSeveralMessagesGetsAQuestion(t *testing.T) {
	s := newSlackRig(t)
	s.ann.addMedication("Adderall", "08:00")
	s.ann.addMedication("Warfarin", "08:10")
	s.ann.addMedication("Iron", "08:20")
	first := s.messagesAt("08:00")[0]
	s.messagesAt("08:20")
	s.slack.Type("UANN", "", "done")
	s.statuses(`["reminded","reminded","reminded"]`)
	require.Contains(t, s.messagesAt("08:21")[3].Text, "Which one do you mean?")

	s.slack.Type("UANN", first.TS, "done")
	s.slack.Type("UANN", "", "skip iron")
	s.statuses(`["taken","reminded","skipped"]`)
	s.slack.Type("UANN", "", "undo")
	s.statuses(`["taken","reminded","reminded"]`)
}

func TestAnAnswerIsNotOverturnedByAccident(t *testing.T) {
	s := newSlackRig(t)
	s.ann.addMedication("Adderall", "08:00")
	s.messagesAt("08:00")
	missed := s.messagesAt("09:00")[0]
	require.Contains(t, missed.Text, "Missed")
	s.slack.Press("UANN", missed, "I did take it")
	s.slack.Type("UANN", "", "took it")
	s.slack.Type("UANN", "", "no")
	s.statuses(`["taken"]`)
	messages := s.messagesAt("09:05")
	require.Len(t, messages, 3)
	require.Contains(t, messages[1].Text, "Taken at 9:00 AM")
	require.Equal(t, []string{"fire", "missed", "ack"}, s.db.Column("SELECT event FROM dose_log ORDER BY id"))
}

func TestOnlyThePatientsOwnFirstHandAnswerCounts(t *testing.T) {
	s := newSlackRig(t)
	s.patient("bob")
	s.slack.AddMember("UBOB", "bob@example.com")
	s.ann.addMedication("Adderall", "08:00")
	reminder := s.messagesAt("08:00")[0]
	for _, other := range []string{"UBOB", "USTRANGER"} {
		s.slack.Press(other, reminder, "Taken")
		s.slack.React(other, reminder, "+1")
		s.slack.Type(other, reminder.TS, "done")
	}
	s.slack.React("UANN", reminder, "eyes")
	s.slack.React("UANN", fakeslack.Message{TS: "1.1"}, "+1")
	done := object{"type": "message", "channel_type": "im", "user": "UANN", "text": "done"}
	s.slack.Event("E1", with(done, object{"bot_id": "B1"}))
	s.slack.Event("E2", with(done, object{"subtype": "message_changed"}))
	s.slack.Event("E3", with(done, object{"channel_type": "channel"}))
	s.slack.Event("E4", object{"type": "user_change", "user": object{"id": "UANN"}})
	for range 3 {
		s.slack.Event("E5", with(done, object{"text": "snooze"}))
	}
	s.ann.Get(s.ann.dosePath("0")).Has(`{"status":"reminded","snoozes":1}`)
}

func TestAThumbsUpCountsOnAPostWhoseAnswerWasLost(t *testing.T) {
	s := newSlackRig(t)
	s.ann.addMedication("Adderall", "08:00")
	s.slack.Fail("chat.postMessage", fakeslack.AfterDoingIt(fakeslack.HangUp))
	reminder := s.messagesAt("08:00")[0]
	s.slack.React("UANN", reminder, "thumbsup")
	s.statuses(`["taken"]`)
	s.messagesAt("08:01")
	messages := s.messagesAt("08:02")
	require.Len(t, messages, 1)
	require.Contains(t, messages[0].Text, "Taken")
}

func TestTheTodayCommand(t *testing.T) {
	s := newSlackRig(t)
	require.Equal(t, "You have no doses today.", s.slack.Command("UANN", "today"))
	s.ann.addMedication("Adderall", "06:00", "08:00", "20:00")
	s.slack.Press("UANN", s.messagesAt("08:00")[0], "Taken")
	require.Equal(t, "Your doses today\n6:00 AM  Adderall (06:00): 10 mg · No reminder this time\n"+
		"8:00 AM  Adderall (08:00): 10 mg · ✅ Taken at 8:00 AM\n8:00 PM  Adderall (20:00): 10 mg · Coming up", s.slack.Command("UANN", " Today "))
	require.Contains(t, s.slack.Command("USTRANGER", "today"), "no account")
	require.Contains(t, s.slack.Command("UANN", "help"), "/tend today")
}

func TestAnAdminsSlackIDWinsOverTheAddress(t *testing.T) {
	s := newSlackRig(t)
	s.slack.AddMember("UHOME", "ann@home.example")
	s.person("admin", accounts.RoleAdmin).Patch("/api/v1/admin/users/"+s.ann.ID, object{"slack_user_id": "UHOME"}).Want(200)
	s.ann.addMedication("Adderall", "08:00")
	toOldMember := s.messagesAt("08:00")
	require.Len(t, toOldMember, 1)
	require.Contains(t, toOldMember[0].Text, "Slack member ID was changed")
	s.slack.Press("UANN", s.slack.Messages("UHOME")[0], "Taken")
	s.statuses(`["reminded"]`)
}

func TestAForgedOrStaleSignatureIsRefused(t *testing.T) {
	s := newSlackRig(t)
	const body = `{"type":"url_verification","challenge":"abc"}`
	client := s.Client
	for _, path := range []string{"/slack/events", "/slack/interactions", "/slack/commands"} {
		s.Post(path, body).Want(401)
		client.Header = fakeslack.Sign("another secret", body, time.Now())
		client.Post(path, body).Want(401)
		client.Header = fakeslack.Sign(fakeslack.SigningSecret, body, time.Now().Add(-6*time.Minute))
		client.Post(path, body).Want(401)
		client.Header = fakeslack.Sign(fakeslack.SigningSecret, body, time.Now())
		client.Post(path, body+" ").Want(401)
	}
	client.Post("/slack/events", body).Want(200).Has(`{"challenge":"abc"}`)
}

func TestSlackRoutesSayWhenSlackIsNotSetUp(t *testing.T) {
	r := newRig(t)
	r.Header = fakeslack.Sign("", "{}", testdb.Time("2026-05-23T12:00:00Z"))
	require.Contains(t, r.Post("/slack/events", "{}").Want(503).Body, "TEND_SLACK_SIGNING_SECRET")
}

func TestAReplyUnderAnotherMessageAnswersNoReminder(t *testing.T) {
	s := newSlackRig(t)
	s.ann.addMedication("Insulin", "08:00")
	s.patient("bob").Post("/api/users/me/caregivers", object{"email": s.ann.Email}).Want(201)
	messages := s.messagesAt("08:00")
	require.Contains(t, messages[1].Text, "asks you to be a caregiver")
	s.slack.Type("UANN", messages[1].TS, "done")
	s.statuses(`["reminded"]`)
	require.Contains(t, s.messagesAt("08:01")[2].Text, "Reply in the thread of its reminder")
}

func TestALooseUndoIsOnlyForTheLastThingDone(t *testing.T) {
	for name, then := range map[string]func(*slackRig){
		"a snooze":  func(s *slackRig) { s.slack.Type("UANN", "", "snooze 40") },
		"elsewhere": func(s *slackRig) { s.ann.Post(s.ann.dosePath("1")+"/take", nil).Want(200) },
	} {
		t.Run(name, func(t *testing.T) {
			s := newSlackRig(t)
			s.ann.addMedication("Warfarin", "08:00", "09:00")
			s.messagesAt("08:00")
			s.slack.Type("UANN", "", "done")
			s.messagesAt("09:00")
			then(s)
			s.slack.Type("UANN", "", "undo")
			require.Equal(t, "taken", s.ann.Get(s.ann.dosePath("0")).Str("status"))
		})
	}
}

func TestADoseTakenInSpiteOfAHoldIsLogged(t *testing.T) {
	s := newSlackRig(t)
	path := s.ann.addMedication("Warfarin", "08:00").Header.Get("Location")
	s.messagesAt("08:00")
	s.ann.Post(path+"/holds", object{"startDate": "2026-05-23", "endDate": "2026-05-23"}).Want(201)
	s.slack.Type("UANN", "", "took it")
	s.statuses(`["taken"]`)
}
