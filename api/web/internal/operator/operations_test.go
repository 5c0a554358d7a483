package operator_test

import (
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/api/web"
	"tend/api/web/internal/testkit/webtest"
	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/messages"
)

func TestAnAdminSeesAFailedDeliveryButNotWhatItSaid(t *testing.T) {
	r := webtest.New(t)
	ann, admin := r.SignedIn("ann", accounts.RoleUser), r.SignedIn("root", accounts.RoleAdmin)
	ann.AddMedication("08:00")
	attempt := ann.TakeDoseSteps("2026-05-23T08:00:00-05:00", messages.ChannelMail)[0]
	require.Equal(t, "/today", attempt.Message.Link)
	_, err := r.DB.Messages.FinishAttempts(t.Context(), messages.AttemptResult{Attempt: attempt, Failure: &notify.Failure{Verdict: notify.NotSent, Reason: "no answer"}})
	require.NoError(t, err)
	shown := admin.Open("/admin/operations").Want(200, ann.Email, "Still trying", "mail: no answer")
	require.NotRegexp(t, `Iron|dose_reminder`, shown.HTML)
	require.Equal(t, "http://temporal.example/namespaces/default/workflows/delivery%2F1", shown.Find(`(?s)Failed deliveries.*href="([^"]*)">Workflow<`))
	shown.Want(200, "1 late row in outbox", "medication/1", "Stuck")
	admin.Send("/admin/users/"+ann.ID, "name", "ann", "email", ann.Email, "tz", "UTC", "role", "user", "tier", "standard", "disabled", "true").Want(200, "Disabled")
	ann.Open("/today").Want(200, "Welcome back")
}

func TestOperationsLinksToWhatWentWrong(t *testing.T) {
	shown := webtest.New(t).SignedIn("root", accounts.RoleAdmin).Open("/admin/operations").Want(200)
	for label, query := range map[string]string{
		"Unanswered alerts": `WorkflowType="Escalation" AND TendStage IN ("paging", "unanswered")`,
		"Failing feeds":     `WorkflowType="CalendarSync" AND TendStage="failing" AND ExecutionStatus="Running"`,
		"Missed doses":      `WorkflowType="Dose" AND TendStage="missed"`,
		"Running":           `ExecutionStatus="Running"`,
	} {
		require.Equal(t, webtest.TemporalUI+"/workflows?query="+url.QueryEscape(query), shown.Find(`href="([^"]*)">`+label+`<`))
	}
}

func TestOperationsHasNoLinksWithoutTheTemporalUI(t *testing.T) {
	admin := webtest.New(t, func(c *web.Config) { c.TemporalUI = "" }).SignedIn("root", accounts.RoleAdmin)
	admin.AddMedication("08:00")
	admin.Clock.Add(time.Minute)
	require.NotContains(t, admin.Open("/admin/operations").Want(200, "medication/1", "Set TEND_TEMPORAL_UI_URL").HTML, "/workflows")
}
