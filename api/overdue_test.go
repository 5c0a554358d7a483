package api_test

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"tend/internal/notify"
	"tend/internal/testkit/apirig"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// heartbeat returns a function that does the minute's housekeeping, and reports whether the monitor heard of it.
func heartbeat(r *apirig.Rig) func() bool {
	var beats atomic.Int32
	monitor := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { beats.Add(1) }))
	r.T.Cleanup(monitor.Close)
	r.Worker.HeartbeatURL = monitor.URL
	return func() bool {
		r.DB.Column("DELETE FROM outbox") // as the dispatcher would
		_, err := r.Activities().Housekeeping.Housekeep(r.T.Context(), db.HousekeepingSubject)
		require.NoError(r.T, err)
		return beats.Swap(0) > 0
	}
}

func TestAMedicationThatIsNoLongerPlannedShowsAsOverdue(t *testing.T) {
	r := apirig.New(t)
	admin, ann, beats := r.Person("root", accounts.RoleAdmin), r.Patient("ann"), heartbeat(r)
	ann.Post("/api/medications", object{"name": "As needed", "dose": 1, "unit": "mg"}).Want(201)
	ann.Post("/api/medications", object{"name": "Weekly", "dose": 1, "unit": "mg", "reminders": []object{{"label": "Friday", "time": "08:00", "weekdays": []string{"fri"}}}}).Want(201)
	require.True(t, beats())
	admin.Get("/api/v1/admin/overdue").Want(200).Has(`{"data.#(late>0)#":[]}`)

	r.Clock.Add(25 * time.Hour)
	require.False(t, beats())
	admin.Get("/api/v1/admin/overdue").Want(200).Has(`{"data.#(late>0)#":[
		{"work":"plans","age_seconds":3600,"stuck":true,"late":1,"rows":[{"workflow_id":"medication/2","due_at":"2026-05-24T12:00:00Z"}]}]}`)
	ann.Get("/api/v1/admin/overdue").Want(403)

	_, err := r.DB.Meds.PlanDoses(t.Context(), 2)
	require.NoError(t, err)
	require.True(t, beats())
}

func TestAPageThatReachesNoOneWithholdsTheHeartbeat(t *testing.T) {
	for _, verdict := range []notify.Verdict{notify.NotSent, notify.Refused} {
		t.Run(verdict.String(), func(t *testing.T) {
			r := apirig.New(t)
			mia, beats, slack := r.Person("mia", accounts.RoleMidwife), heartbeat(r), []messages.Channel{messages.ChannelSlack}
			opened := r.Post("/api/v1/cases/initiate", nil).Want(201)
			mia.Post("/api/v1/cases/claim", object{"join_code": opened.Str("join_code")}).Want(200)
			alert := r.As(opened.Str("token")).Post("/api/v1/events/sync", object{"events": []object{{
				"event_id": uuid.NewString(), "type": "labor_event", "ts": r.Clock.Now(), "payload": object{"kind": "bleeding", "severity": "high"},
			}}}).Want(200).Str("raised_alerts.0.event_id")
			pages, _, err := r.DB.Messages.AdvanceEscalation(t.Context(), alert, slack)
			require.NoError(t, err)
			try := func(attempt *messages.Attempt) {
				_, err := r.DB.Messages.FinishAttempts(t.Context(), messages.AttemptResult{Attempt: attempt, Failure: &notify.Failure{Verdict: verdict, Reason: "no"}})
				require.NoError(t, err)
			}
			retry := func() {
				attempt, _, err := r.DB.Messages.StartAttempt(t.Context(), pages[0].Delivery.ID, slack)
				if require.NoError(t, err); attempt != nil {
					try(attempt)
				}
			}
			try(pages[0])
			require.True(t, beats())
			r.Clock.Add(time.Minute)
			retry()
			require.False(t, beats())

			mia.Post("/api/v1/cases/"+opened.Str("case_id")+"/alerts/"+alert+"/ack", nil).Want(200)
			r.Clock.Add(time.Minute)
			retry()
			require.True(t, beats())
		})
	}
}
