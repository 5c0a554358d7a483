package workflows_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/converter"

	"tend/internal/input"
	"tend/internal/labor"
	"tend/internal/outside/ntfy"
	"tend/internal/testkit/fakeslack"
	"tend/models/accounts"
	"tend/models/cases"
	"tend/models/messages"
)

// caseRig has an unclaimed case. Mia and Cleo share an organization; Bea, Mia's backup, has none.
type caseRig struct {
	*rig
	cases.CodedCase
	mia, bea, cleo *accounts.User
}

func newCaseRig(t *testing.T) *caseRig {
	r := &caseRig{rig: newRig(t, "2026-05-23T08:00:00Z")}
	r.mia, r.bea, r.cleo = r.db.AddUser("mia", accounts.RoleMidwife, "UTC"), r.db.AddUser("bea", accounts.RoleMidwife, "UTC"), r.db.AddUser("cleo", accounts.RoleMidwife, "UTC")
	r.edit(r.mia, accounts.UserInput{Organization: new("Riverside")})
	r.edit(r.cleo, accounts.UserInput{Organization: new("riverside")})
	var err error
	r.CodedCase, err = r.db.Cases.OpenCase(t.Context(), nil, cases.CaseInput{})
	require.NoError(t, err)
	return r
}

func (r *rig) edit(user *accounts.User, in accounts.UserInput) {
	_, err := r.db.Accounts.UpdateUser(r.Context(), user.ID, in)
	require.NoError(r, err)
}

func (r *caseRig) claim(backup string) {
	_, err := r.db.Cases.ClaimCase(r.Context(), r.mia, r.Code, cases.CaseInput{Label: new("Grace"), BackupMidwifeID: input.Clearable{Given: true, Value: backup}})
	require.NoError(r, err)
}

// send syncs one event as the woman, and returns the ID of the alert that it raises, if any.
func (r *caseRig) send(kind string, ago time.Duration, payload string) string {
	synced, err := r.db.Cases.SyncEvents(r.Context(), cases.Actor{CaseID: r.ID}, []json.RawMessage{
		fmt.Appendf(nil, `{"event_id":%q,"type":%q,"ts":%q,"payload":%s}`, uuid.NewString(), kind, r.now().Add(-ago).Format(time.RFC3339), payload)})
	require.NoError(r, err)
	if len(synced.Alerts) == 0 {
		return ""
	}
	return synced.Alerts[0].EventID
}

func (r *caseRig) bleed() string {
	return r.send("labor_event", 0, `{"kind":"bleeding","severity":"high"}`)
}

func (r *caseRig) ack(by *accounts.User, alert string) {
	_, err := r.db.Cases.AnswerAlert(r.Context(), by, r.ID, alert, labor.AlertAck)
	assert.NoError(r, err)
}

// pages returns when someone was paged, in minutes after 08:00.
func (r *rig) pages(user *accounts.User) []int {
	minutes := []int{}
	for _, m := range slices.Backward(r.messages(user)) {
		if m.Kind != cases.KindAlert {
			continue
		}
		minutes = append(minutes, (m.CreatedAt.Hour()-8)*60+m.CreatedAt.Minute())
	}
	return minutes
}

func (r *caseRig) steps() int {
	return len(r.db.Column("SELECT seq FROM case_events WHERE type = 'escalation_step'"))
}

func TestAnUrgentAlertClimbsToEveryoneAndThenEnds(t *testing.T) {
	r := newCaseRig(t)
	r.claim(r.bea.ID)
	r.bleed()
	r.at("2026-05-23T08:14:00Z", func() {
		_, err := r.db.Cases.Case(t.Context(), cases.Actor{Midwife: r.cleo}, r.ID)
		require.Error(t, err, "a colleague sees the case only once it reaches her")
	})
	r.runUntil("2026-05-23T20:00:00Z")
	everyone := []int{15, 30, 45, 60, 75, 90, 105, 120, 135, 150, 165, 180, 195}
	require.Equal(t, append([]int{0, 5}, everyone...), r.pages(r.mia))
	require.Equal(t, append([]int{10}, everyone...), r.pages(r.bea))
	require.Equal(t, everyone, r.pages(r.cleo))
	require.Equal(t, 16, r.steps())
	_, err := r.db.Cases.CloseCase(t.Context(), r.cleo, r.ID)
	require.ErrorContains(t, err, "own midwife")
}

func TestAWarningClimbsSlowly(t *testing.T) {
	r := newCaseRig(t)
	r.claim(r.bea.ID)
	r.send("labor_event", 0, `{"kind":"waters_breaking","severity":"low"}`)
	r.runUntil("2026-05-23T20:00:00Z")
	require.Equal(t, [][]int{{0, 15}, {30}, {}}, [][]int{r.pages(r.mia), r.pages(r.bea), r.pages(r.cleo)})
}

func TestAMidwifeAloneIsPagedOnEveryStep(t *testing.T) {
	r := newCaseRig(t)
	r.edit(r.mia, accounts.UserInput{Organization: new("")})
	r.claim("")
	r.bleed()
	r.runUntil("2026-05-23T08:31:00Z")
	require.Equal(t, [][]int{{0, 5, 10, 15, 30}, {}}, [][]int{r.pages(r.mia), r.pages(r.bea)})
}

func TestADisabledMidwifeIsNotWaitedFor(t *testing.T) {
	r := newCaseRig(t)
	r.claim(r.bea.ID)
	r.edit(r.mia, accounts.UserInput{Disabled: new(true)})
	r.bleed()
	r.runUntil("2026-05-23T08:06:00Z")
	require.Equal(t, [][]int{{}, {0, 5}, {5}}, [][]int{r.pages(r.mia), r.pages(r.bea), r.pages(r.cleo)})
}

func TestWithHerAndHerBackupGoneAWarningReachesHerColleagues(t *testing.T) {
	r := newCaseRig(t)
	r.claim("")
	r.edit(r.mia, accounts.UserInput{Disabled: new(true)})
	r.send("labor_event", 0, `{"kind":"waters_breaking","severity":"low"}`)
	r.runUntil("2026-05-23T09:00:00Z")
	require.Equal(t, []int{0}, r.pages(r.cleo))
}

func TestWithNoOneToPageTheWomanIsToldAndTheAlertWaits(t *testing.T) {
	r := newCaseRig(t)
	r.claim("")
	r.edit(r.mia, accounts.UserInput{Disabled: new(true), Organization: new("")})
	r.bleed()
	require.Contains(t, r.db.Column("SELECT payload FROM case_events WHERE type = 'alert_triggered'")[0], "No midwife is watching")
	r.at("2026-05-23T08:30:00Z", func() { r.edit(r.mia, accounts.UserInput{Disabled: new(false)}) })
	r.runUntil("2026-05-23T08:36:00Z")
	require.Equal(t, []int{30, 35}, r.pages(r.mia))
}

func TestPagingStartsAtTheClaimAndAgainAtATransfer(t *testing.T) {
	r := newCaseRig(t)
	alert := r.bleed()
	r.at("2026-05-23T09:00:00Z", func() { r.claim("") })
	r.at("2026-05-23T09:07:00Z", func() {
		_, err := r.db.Cases.TransferCase(t.Context(), r.mia, r.ID, r.bea.ID)
		require.NoError(t, err)
	})
	r.at("2026-05-23T09:13:00Z", func() { r.ack(r.bea, alert) })
	r.runUntil("2026-05-23T12:00:00Z")
	require.Equal(t, [][]int{{60, 65}, {67, 72}}, [][]int{r.pages(r.mia), r.pages(r.bea)})
}

func TestAnAckRacingAStepEndsThePaging(t *testing.T) {
	for range 10 {
		t.Run("", func(t *testing.T) {
			r := newCaseRig(t)
			r.claim(r.bea.ID)
			alert := r.bleed()
			var racing sync.WaitGroup
			r.env.SetOnActivityStartedListener(func(info *activity.Info, _ context.Context, _ converter.EncodedValues) {
				if info.ActivityType.Name == "PageBackup" && r.env.Now().Minute() == 10 {
					racing.Go(func() { r.ack(r.mia, alert) })
				}
			})
			r.at("2026-05-23T08:11:00Z", racing.Wait)
			r.runUntil("2026-05-23T10:00:00Z")
			types := r.db.Column("SELECT type FROM case_events WHERE type <> 'alert_reminded' ORDER BY seq")
			require.Equal(t, "alert_ack", types[len(types)-1])
			require.Len(t, r.pages(r.bea), r.steps()-2)
			require.Empty(t, r.pages(r.cleo))
		})
	}
}

func TestSilenceAndRegression(t *testing.T) {
	r := newCaseRig(t)
	slack := r.withSlack()
	r.claim("")
	for ago := 87; ago >= 0; ago -= map[bool]int{true: 5, false: 9}[ago > 27] {
		if alert := r.send("contraction_end", time.Duration(ago)*time.Minute, `{"duration_s":60}`); ago == 27 {
			r.ack(r.mia, alert)
		}
	}
	r.at("2026-05-23T10:00:00Z", func() {
		for ago := 60; ago >= 0; ago -= 5 {
			if alert := r.send("contraction_end", time.Duration(ago)*time.Minute, `{"duration_s":60}`); alert != "" {
				r.ack(r.mia, alert)
			}
		}
	})
	r.at("2026-05-23T10:10:00Z", func() { r.send("contraction_start", 0, `{}`) })
	r.runUntil("2026-05-23T10:31:00Z")
	require.Equal(t, []string{"MILESTONE_511", "REGRESSION", "MILESTONE_511", "ABNORMAL_GAP"}, r.db.Column("SELECT code FROM alerts ORDER BY seq"))
	require.Equal(t, []int{0, 150}, r.pages(r.mia))
	require.Len(t, slack.Messages("UMIA"), 1, "info goes to the inbox only")
}

func TestACaseNeverClaimedLosesItsCodeAndCloses(t *testing.T) {
	r := newCaseRig(t)
	r.at("2026-05-30T08:01:00Z", func() { require.Empty(t, r.db.Column("SELECT id FROM cases WHERE join_code_hash IS NOT NULL")) })
	r.at("2026-06-01T08:00:00Z", func() { r.send("contraction_start", 0, `{}`) })
	r.runUntil("2026-12-01T08:00:00Z")
	closed, err := r.db.Cases.Case(t.Context(), cases.Actor{CaseID: r.ID}, r.ID)
	require.NoError(t, err)
	require.Equal(t, "2026-08-30T08:00:00Z", closed.ClosedAt.Format(time.RFC3339))
}

func TestAPageTakesTheNextChannelAtOnce(t *testing.T) {
	for name, c := range map[string]struct {
		slack       fakeslack.Fault
		mail        []int
		prefersPush bool
		pushStatus  int
		want        messages.Channel
	}{
		"Slack refuses":      {fakeslack.Error("invalid_auth"), nil, false, 200, messages.ChannelMail},
		"Slack says to wait": {fakeslack.RateLimit(60), nil, false, 200, messages.ChannelMail},
		"mail refuses too":   {fakeslack.Error("invalid_auth"), []int{550}, false, 200, messages.ChannelPush},
		"she prefers push":   {fakeslack.Error("invalid_auth"), nil, true, 200, messages.ChannelPush},
		"all of them refuse": {fakeslack.Error("invalid_auth"), []int{550}, false, 403, messages.ChannelInbox},
	} {
		t.Run(name, func(t *testing.T) {
			r := newCaseRig(t)
			r.withSlack().Fail("chat.postMessage", c.slack)
			r.withMail().Fail(c.mail...)
			push := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
				body, _ := io.ReadAll(request.Body)
				assert.Equal(t, "/"+r.mia.PushTopic, request.URL.Path)
				assert.Equal(t, "5", request.Header.Get("Priority"))
				assert.Contains(t, string(body), "URGENT: Grace\nHeavy bleeding\nhttps://tend.example/")
				w.WriteHeader(c.pushStatus)
			}))
			defer push.Close()
			var err error
			r.config.Push, err = ntfy.Parse(push.URL)
			require.NoError(t, err)
			r.config.PublicURL = "https://tend.example"
			r.edit(r.mia, accounts.UserInput{ProfileInput: accounts.ProfileInput{PrefersPush: &c.prefersPush}})
			r.claim("")
			r.bleed()
			r.runUntil("2026-05-23T08:01:00Z")
			page := r.messages(r.mia)[0]
			require.Equal(t, c.want, page.Channel)
			require.WithinDuration(t, page.CreatedAt, *page.SentAt, 0)
		})
	}
}
