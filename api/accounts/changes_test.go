package accounts_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/input"
	"tend/internal/outside/ntfy"
	"tend/internal/testkit/apirig"
	"tend/internal/testkit/fakeslack"
	"tend/internal/testkit/fakesmtp"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
	"tend/models/messages"
)

// channelRig has Slack, mail and push, and an admin who is in Slack too.
type channelRig struct {
	*apirig.SlackRig
	admin  apirig.Person
	mail   *fakesmtp.Server
	mutex  sync.Mutex
	pushed map[string][]string // by topic
}

func newChannelRig(t *testing.T) *channelRig {
	r := &channelRig{SlackRig: apirig.NewSlack(t), mail: fakesmtp.Start(t), pushed: map[string][]string{}}
	r.admin = r.Person("eve", accounts.RoleAdmin)
	r.Slack.AddMember("UEVE", "eve@elsewhere.example")
	push := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		r.mutex.Lock()
		defer r.mutex.Unlock()
		topic := path.Base(request.URL.Path)
		r.pushed[topic] = append(r.pushed[topic], string(body))
	}))
	t.Cleanup(push.Close)
	var err error
	r.Worker.Push, err = ntfy.Parse(push.URL)
	require.NoError(t, err)
	r.Worker.Mail = r.mail.Sender(t)
	return r
}

func (r *channelRig) pushes(topic string) []string {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.pushed[topic]
}

func (r *channelRig) editAnn(fields object) {
	r.admin.Patch("/api/v1/admin/users/"+r.Ann.ID, fields).Want(200)
}

func TestARedirectedAccountIsToldOnEveryOldChannelAndNoNewOne(t *testing.T) {
	everything := object{"email": "eve@elsewhere.example", "slack_user_id": "UEVE", "password": "known to eve", "disabled": true}
	for name, c := range map[string]struct {
		fields object
		says   string
	}{
		"address":    {object{"email": "eve@elsewhere.example"}, "another e-mail address"},
		"Slack":      {object{"slack_user_id": "UEVE"}, "Slack member ID was changed"},
		"password":   {object{"password": "known to eve"}, "password was reset"},
		"role":       {object{"role": "midwife"}, "role is now midwife"},
		"reminders":  {object{"reminders": "external"}, "no longer sends your dose reminders"},
		"everything": {everything, "It is disabled"},
	} {
		for _, known := range []bool{true, false} {
			t.Run(name, func(t *testing.T) {
				r := newChannelRig(t)
				if known {
					_, err := r.DB.Accounts.LinkSlack(t.Context(), r.Ann.Email, "UANN")
					require.NoError(t, err)
				}
				r.editAnn(c.fields)
				r.Slack.Fail("chat.postMessage", fakeslack.AfterDoingIt(fakeslack.HangUp))
				r.mail.Fail(451, 451, 451, 451, 451, 451)
				var inSlack []fakeslack.Message
				for minute := range 9 {
					inSlack = r.MessagesAt("07:0" + string(rune('1'+minute)))
				}

				require.Len(t, inSlack, 1)
				require.Contains(t, inSlack[0].Text, c.says)
				require.Len(t, r.mail.Mails("ann@example.com"), 1)
				require.Len(t, r.pushes(r.Ann.PushTopic), 1)
				require.Contains(t, r.pushes(r.Ann.PushTopic)[0], c.says)
				require.Empty(t, r.Slack.Messages("UEVE"))
				require.Empty(t, r.mail.Mails("eve@elsewhere.example"))
				require.Len(t, r.pushed, 1)
				inbox, _, err := r.DB.Messages.Inbox(t.Context(), r.Ann.ID, input.Page{Number: 1, Size: 10})
				require.NoError(t, err)
				require.Len(t, inbox, 1)
				require.Equal(t, messages.DeliverySent, inbox[0].State)
			})
		}
	}
}

func TestAnEditThatMovesNothingTellsNoOne(t *testing.T) {
	r := newChannelRig(t)
	r.editAnn(object{"email": "ANN@example.com", "slack_user_id": "", "disabled": false, "tier": "premium"})
	r.Ann.Patch("/api/users/me", object{"reminders": "external"}).Want(200)
	require.Empty(t, r.DB.Column("SELECT key FROM deliveries"))
}

func TestTakingTheSlackMemberThatWasFoundForHerIsLoggedAndTold(t *testing.T) {
	r := newChannelRig(t)
	_, err := r.DB.Accounts.LinkSlack(t.Context(), r.Ann.Email, "UANN")
	require.NoError(t, err)
	r.admin.Patch("/api/v1/admin/users/"+r.admin.ID, object{"slack_user_id": "UANN"}).Want(200)
	r.Ann.Get("/api/users/me/account-changes").Has(`{"data.0.[field,old_value,new_value,editor.name]":["slack_user_id","UANN",null,"eve"]}`)
	require.Len(t, r.MessagesAt("07:01"), 1)
	require.Len(t, r.mail.Mails(r.Ann.Email), 1)
}

func TestAFormerSlackMemberLearnsNothingMore(t *testing.T) {
	r := newChannelRig(t)
	r.editAnn(object{"slack_user_id": "UEVE"})
	r.Ann.AddMedication("Adderall", "08:00", "09:00")
	r.MessagesAt("08:00")
	reminder := r.Slack.Messages("UEVE")[0]
	r.Slack.Type("UEVE", reminder.TS, "what is this?")
	r.editAnn(object{"slack_user_id": "UANN"})
	r.Ann.Post(r.Ann.DosePath("0")+"/skip", object{"reason": "felt sick"}).Want(200)

	own := r.MessagesAt("09:00")
	require.Len(t, own, 2, "the first notice and the next reminder, but no reply to the other member")
	require.Contains(t, own[1].Text, "9:00 AM medicine")
	former := r.Slack.Messages("UEVE")
	require.Len(t, former, 2, "the reminder, and the second notice")
	require.Equal(t, reminder, former[0])
	require.Empty(t, r.DB.Column("SELECT id FROM deliveries WHERE state = 'pending' OR revision > shown_revision"))
}

func TestAResetReplacesTheFeedURLAndThePushTopic(t *testing.T) {
	r := newChannelRig(t)
	r.Worker.Slack, r.Worker.Mail = nil, nil
	r.Ann.AddMedication("Adderall", "08:00")
	r.Get(r.Ann.FeedPath()).Want(200)
	r.editAnn(object{"password": "a new password"})
	r.MessagesAt("08:00")

	now, err := r.DB.Accounts.User(t.Context(), r.Ann.ID)
	require.NoError(t, err)
	r.Get(r.Ann.FeedPath()).Want(404)
	r.Get(now.FeedPath()).Want(200)
	require.Len(t, r.pushes(r.Ann.PushTopic), 1)
	require.True(t, strings.HasPrefix(r.pushes(r.Ann.PushTopic)[0], "Reminders and alerts stop on this topic"))
	require.NotContains(t, r.pushes(r.Ann.PushTopic)[0], now.PushTopic)
	require.Len(t, r.pushes(now.PushTopic), 1)
	require.Contains(t, r.pushes(now.PushTopic)[0], "Adderall")
}

func TestTheAuditLogSaysWhoChangedWhatAndHoldsNoSecret(t *testing.T) {
	r := apirig.New(t)
	admin, ann, bob := r.Person("eve", accounts.RoleAdmin), r.Patient("ann"), r.Patient("bob")
	token := ann.Post("/api/users/me/tokens", object{"name": "warfarin bot"}).Want(201)
	ann.Delete("/api/users/me/tokens/" + token.Str("id")).Want(204)
	ann.Post("/api/users/me/feed", nil).Want(200)
	ann.Patch("/api/users/me", object{"prefers_push": true}).Want(200)
	ann.Post("/api/users/me/password", object{"current_password": testdb.Password, "new_password": "her own choice"}).Want(200)
	admin.Patch("/api/v1/admin/users/"+ann.ID, object{"email": bob.Email, "role": "admin"}).Want(409)
	admin.Patch("/api/v1/admin/users/"+ann.ID, object{
		"email": "new@example.com", "name": "Anne", "role": "midwife", "tier": "premium", "organization": "Riverside", "slack_user_id": "U1",
		"tz": "UTC", "reminders": "external", "weekly_summary": true, "password": "set by eve", "EditorID": ann.ID,
	}).Want(200)

	own := r.Login("new@example.com", "set by eve").Get("/api/users/me/account-changes").Want(200).Is("data.#.[made_by,editor.name,field,old_value,new_value]", `[
		["admin","eve","feed_url",null,"replaced"], ["admin","eve","push_topic",null,"replaced"], ["admin","eve","password",null,"reset"],
		["admin","eve","weekly_summary","false","true"], ["admin","eve","reminders","tend","external"], ["admin","eve","tz","America/Chicago","UTC"],
		["admin","eve","slack_user_id",null,"U1"], ["admin","eve","organization",null,"Riverside"], ["admin","eve","tier","standard","premium"],
		["admin","eve","role","user","midwife"], ["admin","eve","name","ann","Anne"], ["admin","eve","email","ann@example.com","new@example.com"],
		["self","Anne","password",null,"changed"], ["self","Anne","prefers_push","false","true"], ["self","Anne","feed_url",null,"replaced"],
		["self","Anne","api_token",null,"revoked"], ["self","Anne","api_token",null,"created"], ["operator","account",null,"created"]]`)
	require.Equal(t, own.Body, admin.Get("/api/v1/admin/account-changes?user_id="+ann.ID).Want(200).Body)

	admin.Post("/api/v1/admin/users", object{"email": "kim@example.com", "name": "Kim", "password": "long enough", "role": "admin", "tz": "UTC"}).Want(201)
	admin.Get("/api/v1/admin/account-changes?limit=2").Has(`{"data.#.[user.name,editor.name,new_value]":[["Kim","eve","admin"],["Kim","eve","created"]],"pagination.total":23}`)
	bob.Get("/api/v1/admin/account-changes").Want(403)
	bob.Get("/api/users/me/account-changes?user_id=" + ann.ID).Has(`{"data.#.user.name":["bob"]}`)
}

func TestEnablingAnAccountRevivesNoLogin(t *testing.T) {
	for name, disable := range map[string]func(r *apirig.Rig, admin, ann apirig.Person){
		"by an admin": func(_ *apirig.Rig, admin, ann apirig.Person) {
			admin.Patch("/api/v1/admin/users/"+ann.ID, object{"disabled": true}).Want(200)
		},
		"with its logins left as they were": func(r *apirig.Rig, _, _ apirig.Person) {
			r.DB.Column("UPDATE users SET disabled = TRUE WHERE name = 'ann'")
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := apirig.New(t)
			admin, ann := r.Person("admin", accounts.RoleAdmin), r.Patient("ann")
			bot := r.As(ann.Post("/api/users/me/tokens", object{"name": "bot"}).Want(201).Str("token"))
			disable(r, admin, ann)
			admin.Patch("/api/v1/admin/users/"+ann.ID, object{"disabled": false}).Want(200)
			ann.Get("/api/users/me").Want(401)
			bot.Get("/api/doses").Want(401)
			r.Login(ann.Email, testdb.Password).Get("/api/users/me/tokens").Want(200).Has(`{"data":[]}`)
		})
	}
}
