package messages_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"tend/internal/outside/ntfy"
	"tend/internal/outside/slack"
	"tend/internal/outside/webpush"
	"tend/internal/testkit/apirig"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/fakepush"
	"tend/internal/testkit/fakeslack"
	"tend/internal/testkit/fakesmtp"
	"tend/internal/testkit/faketwilio"
)

type object = apitest.Object

const (
	channels = "/api/users/me/channels"
	step     = 5 * time.Minute
	mobile   = "+13125550142"
)

// rig has web push and Twilio. A test adds the other channels that it needs.
type rig struct {
	*apirig.Rig
	twilio *faketwilio.Twilio
}

func newRig(t *testing.T) rig {
	r := rig{twilio: faketwilio.Start(t)}
	r.Rig = apirig.New(t, func(api *apirig.Rig) {
		r.twilio.PublicURL = api.Config.PublicURL
		api.Config.Twilio = r.twilio.Client()
	})
	r.twilio.Target, r.DB.OwnPhone, r.DB.AllowPrivatePush = r.URL, faketwilio.From, true
	r.Worker.Twilio, r.Worker.WebPush = r.Config.Twilio, webpush.New(r.DB.Key, "tend@example.com", true)
	return r
}

func (r rig) withSlack() *fakeslack.Slack {
	workspace := fakeslack.Start(r.T)
	r.Worker.Slack, r.DB.HasSlack = slack.New(workspace.Config()), true
	return workspace
}

func (r rig) withMail() *fakesmtp.Server {
	server := fakesmtp.Start(r.T)
	r.Worker.Mail, r.DB.HasMail = server.Sender(r.T), true
	return server
}

// withNtfy returns what has been published. Like the real one, it takes a message that no one is subscribed to.
func (r rig) withNtfy() (published func() []string) {
	var mutex sync.Mutex
	var bodies []string
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		mutex.Lock()
		defer mutex.Unlock()
		bodies = append(bodies, string(body))
	}))
	r.T.Cleanup(server.Close)
	var err error
	r.Worker.Push, err = ntfy.Parse(server.URL)
	require.NoError(r.T, err)
	r.DB.HasNtfy = true
	return func() []string {
		mutex.Lock()
		defer mutex.Unlock()
		return append([]string(nil), bodies...)
	}
}

// work does what the workflows would do now.
func (r rig) work() {
	number := func(id string) int64 {
		n, err := strconv.ParseInt(id, 10, 64)
		require.NoError(r.T, err)
		return n
	}
	for range 4 {
		var due []int64
		require.NoError(r.T, r.DB.DB.Read(r.T.Context()).Table("doses").Where("next_at <= ?", r.DB.DB.Now()).Pluck("id", &due).Error)
		for _, id := range due {
			r.AdvanceDose(id)
		}
		for _, id := range r.DB.Column("SELECT id FROM escalations WHERE next_at IS NOT NULL") {
			r.AdvanceEscalation(id)
		}
		for _, id := range r.DB.Column("SELECT id FROM deliveries WHERE state = 'pending' OR revision > shown_revision ORDER BY id") {
			_, err := r.Activities().Messages.AttemptDelivery(r.T.Context(), number(id))
			require.NoError(r.T, err)
		}
	}
}

func (r rig) after(wait time.Duration) {
	r.Clock.Add(wait)
	r.work()
}

func (r rig) browserOf(p apirig.Person) *fakepush.Browser {
	browser := fakepush.Subscribe(r.T, p.Get(channels+"/push-key").Want(200).Str("key"))
	p.Post(channels, browser.Channel()).Want(201).Is("confirmed", "true")
	return browser
}

func last[T any](t testing.TB, list []T) T {
	t.Helper()
	require.NotEmpty(t, list)
	return list[len(list)-1]
}

func codeIn(t testing.TB, words string) string {
	t.Helper()
	code := regexp.MustCompile(`code is ([\d ]+)`).FindStringSubmatch(words)
	require.NotNil(t, code, words)
	return strings.ReplaceAll(code[1], " ", "")
}

// phoneOf adds and confirms a number, and returns the channel's path.
func (r rig) phoneOf(p apirig.Person, kind, number string) string {
	path := channels + "/" + p.Post(channels, object{"kind": kind, "phone": number}).Want(201).Is("confirmed", "false").Str("id")
	r.work()
	sent := r.twilio.Texts(number)
	if kind == "voice" {
		sent = r.twilio.Calls(number)
	}
	p.Post(path+"/confirm", object{"code": codeIn(r.T, last(r.T, sent).Words)}).Want(200).Is("confirmed", "true")
	return path
}

// report has a woman send an event, and lets Tend act on it.
func (r rig) report(w apirig.Woman, kind, severity string) {
	w.Post("/api/v1/events/sync", object{"events": []object{{
		"event_id": uuid.NewString(), "case_id": w.CaseID, "type": "labor_event", "ts": r.Clock.Now().UTC().Format(time.RFC3339), "payload": object{"kind": kind, "severity": severity},
	}}}).Want(200)
	r.work()
}

func (r rig) bleed(w apirig.Woman) { r.report(w, "bleeding", "high") }

// requireUnanswered counts the alerts that no one has acknowledged.
func (r rig) requireUnanswered(n int) {
	r.T.Helper()
	require.Len(r.T, r.DB.Column("SELECT id FROM alerts WHERE NOT acknowledged"), n)
}

func (r rig) overdue(work string) time.Duration {
	list, err := r.DB.DB.OverdueWork(r.T.Context())
	require.NoError(r.T, err)
	for _, o := range list {
		if o.Work == work {
			return o.Age
		}
	}
	require.Fail(r.T, "there is no such work", work)
	return 0
}
