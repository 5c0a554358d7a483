package slack_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/apirig"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/fakeslack"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
)

type object = apitest.Object

func requireStatuses(s *apirig.SlackRig, want string) {
	s.T.Helper()
	s.Ann.Get("/api/doses").Want(200).Is("doses.#.status", "%s", want)
}

func TestDosesDueTogetherShareAMessageWithButtonsForEach(t *testing.T) {
	s := apirig.NewSlack(t)
	s.Ann.AddMedication("Adderall", "08:00")
	s.Ann.AddMedication("<!channel> & *co*", "08:00")
	messages := s.MessagesAt("08:00")
	require.Len(t, messages, 1)
	require.Equal(t, "Time for your 8:00 AM medicine\nAdderall (08:00): 10 mg\n&lt;!channel&gt; &amp; *co* (08:00): 10 mg\nhttps://tend.example/today", messages[0].Text)
	require.Equal(t, 1, strings.Count(messages[0].Blocks, "mrkdwn"), "only the link is markup")
	require.Regexp(t, `"mrkdwn","text":"[^"]*/today\|Open in Tend`, messages[0].Blocks)
	require.Len(t, messages[0].Buttons, 6)

	s.Slack.Press("UANN", messages[0], "Skip")
	requireStatuses(s, `["skipped","reminded"]`)
	messages = s.MessagesAt("08:30")
	require.Len(t, messages, 2)
	require.Contains(t, messages[0].Text, "Skipped")
	require.NotContains(t, messages[1].Text, "Adderall")

	s.Slack.React("UANN", messages[0], "+1::skin-tone-4")
	requireStatuses(s, `["skipped","taken"]`)
	for _, m := range s.MessagesAt("08:31") {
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
			s := apirig.NewSlack(t)
			s.Ann.AddMedication("Adderall", "08:00")
			s.MessagesAt("08:00")
			s.Slack.Type("UANN", "", text)
			s.Ann.Get(s.Ann.DosePath("0")).Has("%s", want.dose)
			if messages := s.MessagesAt("08:01"); want.reply == "" {
				require.Len(t, messages, 1)
			} else {
				require.Contains(t, messages[1].Text, want.reply)
			}
			s.Ann.Get("/api/notifications").Has(`{"data.#":1}`)
		})
	}
}

func TestAReplyThatCouldMeanSeveralMessagesGetsAQuestion(t *testing.T) {
	s := apirig.NewSlack(t)
	s.Ann.AddMedication("Adderall", "08:00")
	s.Ann.AddMedication("Warfarin", "08:10")
	s.Ann.AddMedication("Iron", "08:20")
	first := s.MessagesAt("08:00")[0]
	s.MessagesAt("08:20")
	s.Slack.Type("UANN", "", "done")
	requireStatuses(s, `["reminded","reminded","reminded"]`)
	require.Contains(t, s.MessagesAt("08:21")[3].Text, "Which one do you mean?")

	s.Slack.Type("UANN", first.TS, "done")
	s.Slack.Type("UANN", "", "skip iron")
	requireStatuses(s, `["taken","reminded","skipped"]`)
	s.Slack.Type("UANN", "", "undo")
	requireStatuses(s, `["taken","reminded","reminded"]`)
}

func TestAnAnswerIsNotOverturnedByAccident(t *testing.T) {
	s := apirig.NewSlack(t)
	s.Ann.AddMedication("Adderall", "08:00")
	s.MessagesAt("08:00")
	missed := s.MessagesAt("09:00")[0]
	require.Contains(t, missed.Text, "Missed")
	s.Slack.Press("UANN", missed, "I did take it")
	s.Slack.Type("UANN", "", "took it")
	s.Slack.Type("UANN", "", "no")
	requireStatuses(s, `["taken"]`)
	messages := s.MessagesAt("09:05")
	require.Len(t, messages, 3)
	require.Contains(t, messages[1].Text, "Taken at 9:00 AM")
	require.Equal(t, []string{"fire", "missed", "ack"}, s.DB.Column("SELECT event FROM dose_log ORDER BY id"))
}

func TestOnlyThePatientsOwnFirstHandAnswerCounts(t *testing.T) {
	s := apirig.NewSlack(t)
	s.Patient("bob")
	s.Slack.AddMember("UBOB", "bob@example.com")
	s.Ann.AddMedication("Adderall", "08:00")
	reminder := s.MessagesAt("08:00")[0]
	for _, other := range []string{"UBOB", "USTRANGER"} {
		s.Slack.Press(other, reminder, "Taken")
		s.Slack.React(other, reminder, "+1")
		s.Slack.Type(other, reminder.TS, "done")
	}
	s.Slack.React("UANN", reminder, "eyes")
	s.Slack.React("UANN", fakeslack.Message{TS: "1.1"}, "+1")
	done := object{"type": "message", "channel_type": "im", "user": "UANN", "text": "done"}
	s.Slack.Event("E1", apirig.With(done, object{"bot_id": "B1"}))
	s.Slack.Event("E2", apirig.With(done, object{"subtype": "message_changed"}))
	s.Slack.Event("E3", apirig.With(done, object{"channel_type": "channel"}))
	s.Slack.Event("E4", object{"type": "user_change", "user": object{"id": "UANN"}})
	for range 3 {
		s.Slack.Event("E5", apirig.With(done, object{"text": "snooze"}))
	}
	s.Ann.Get(s.Ann.DosePath("0")).Has(`{"status":"reminded","snoozes":1}`)
}

func TestAThumbsUpCountsOnAPostWhoseAnswerWasLost(t *testing.T) {
	s := apirig.NewSlack(t)
	s.Ann.AddMedication("Adderall", "08:00")
	s.Slack.Fail("chat.postMessage", fakeslack.AfterDoingIt(fakeslack.HangUp))
	reminder := s.MessagesAt("08:00")[0]
	s.Slack.React("UANN", reminder, "thumbsup")
	requireStatuses(s, `["taken"]`)
	s.MessagesAt("08:01")
	messages := s.MessagesAt("08:02")
	require.Len(t, messages, 1)
	require.Contains(t, messages[0].Text, "Taken")
}

func TestTheTodayCommand(t *testing.T) {
	s := apirig.NewSlack(t)
	require.Equal(t, "You have no doses today.", s.Slack.Command("UANN", "today"))
	s.Ann.AddMedication("Adderall", "06:00", "08:00", "20:00")
	s.Slack.Press("UANN", s.MessagesAt("08:00")[0], "Taken")
	require.Equal(t, "Your doses today\n6:00 AM  Adderall (06:00): 10 mg · No reminder this time\n"+
		"8:00 AM  Adderall (08:00): 10 mg · ✅ Taken at 8:00 AM\n8:00 PM  Adderall (20:00): 10 mg · Coming up", s.Slack.Command("UANN", " Today "))
	require.Contains(t, s.Slack.Command("USTRANGER", "today"), "no account")
	require.Contains(t, s.Slack.Command("UANN", "help"), "/tend today")
}

func TestAnAdminsSlackIDWinsOverTheAddress(t *testing.T) {
	s := apirig.NewSlack(t)
	s.Slack.AddMember("UHOME", "ann@home.example")
	s.Person("admin", accounts.RoleAdmin).Patch("/api/v1/admin/users/"+s.Ann.ID, object{"slack_user_id": "UHOME"}).Want(200)
	s.Ann.AddMedication("Adderall", "08:00")
	toOldMember := s.MessagesAt("08:00")
	require.Len(t, toOldMember, 1)
	require.Contains(t, toOldMember[0].Text, "Slack member ID was changed")
	s.Slack.Press("UANN", s.Slack.Messages("UHOME")[0], "Taken")
	requireStatuses(s, `["reminded"]`)
}

func TestAForgedOrStaleSignatureIsRefused(t *testing.T) {
	s := apirig.NewSlack(t)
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
	r := apirig.New(t)
	r.Header = fakeslack.Sign("", "{}", testdb.Time("2026-05-23T12:00:00Z"))
	require.Contains(t, r.Post("/slack/events", "{}").Want(503).Body, "TEND_SLACK_SIGNING_SECRET")
}

func TestAReplyUnderAnotherMessageAnswersNoReminder(t *testing.T) {
	s := apirig.NewSlack(t)
	s.Ann.AddMedication("Insulin", "08:00")
	s.Patient("bob").Post("/api/users/me/caregivers", object{"email": s.Ann.Email}).Want(201)
	messages := s.MessagesAt("08:00")
	require.Contains(t, messages[1].Text, "asks you to be a caregiver")
	s.Slack.Type("UANN", messages[1].TS, "done")
	requireStatuses(s, `["reminded"]`)
	require.Contains(t, s.MessagesAt("08:01")[2].Text, "Reply in the thread of its reminder")
}

func TestALooseUndoIsOnlyForTheLastThingDone(t *testing.T) {
	for name, then := range map[string]func(*apirig.SlackRig){
		"a snooze":  func(s *apirig.SlackRig) { s.Slack.Type("UANN", "", "snooze 40") },
		"elsewhere": func(s *apirig.SlackRig) { s.Ann.Post(s.Ann.DosePath("1")+"/take", nil).Want(200) },
	} {
		t.Run(name, func(t *testing.T) {
			s := apirig.NewSlack(t)
			s.Ann.AddMedication("Warfarin", "08:00", "09:00")
			s.MessagesAt("08:00")
			s.Slack.Type("UANN", "", "done")
			s.MessagesAt("09:00")
			then(s)
			s.Slack.Type("UANN", "", "undo")
			require.Equal(t, "taken", s.Ann.Get(s.Ann.DosePath("0")).Str("status"))
		})
	}
}

func TestADoseTakenInSpiteOfAHoldIsLogged(t *testing.T) {
	s := apirig.NewSlack(t)
	path := s.Ann.AddMedication("Warfarin", "08:00").Header.Get("Location")
	s.MessagesAt("08:00")
	s.Ann.Post(path+"/holds", object{"startDate": "2026-05-23", "endDate": "2026-05-23"}).Want(201)
	s.Slack.Type("UANN", "", "took it")
	requireStatuses(s, `["taken"]`)
}

func TestSomeoneSeenInSlackIsNoLongerAbsent(t *testing.T) {
	s := apirig.NewSlack(t)
	ann := func() *accounts.User {
		user, err := s.DB.Accounts.UserByEmail(t.Context(), "ann@example.com")
		require.NoError(t, err)
		return user
	}
	for _, standing := range []accounts.SlackStanding{accounts.SlackNotFound, accounts.SlackDeactivated} {
		require.NoError(t, s.DB.Accounts.NoteSlackStanding(t.Context(), ann(), standing))
		require.True(t, ann().AbsentFromSlack(s.Clock.Now()))
		s.Slack.Command("UANN", "today")
		require.False(t, ann().AbsentFromSlack(s.Clock.Now()), standing)
	}
}
