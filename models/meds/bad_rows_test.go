package meds_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/input"
	"tend/internal/notify"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
	"tend/models/meds"
	"tend/models/messages"
)

var slackOnly = []messages.Channel{messages.ChannelSlack}

// ward is a database of patients, at 07:00 on a day with doses at 08:00.
type ward struct {
	*testdb.DB
	*testing.T
	clock *testdb.Clock
}

func newWard(t *testing.T) ward {
	t.Parallel()
	w := ward{testdb.Open(t), t, &testdb.Clock{}}
	w.Now = w.clock.Now
	w.at("23T07:00")
	return w
}

// at sets the clock to a day and time in May 2026.
func (w ward) at(when string) { w.clock.Set(testdb.Time("2026-05-" + when + ":00Z")) }

func reminderAt(clock string) *[]meds.ReminderInput {
	return &[]meds.ReminderInput{{Label: "daily", Time: clock}}
}

func (w ward) prescribe(user *accounts.User, name, clock string) int64 {
	m, err := w.Meds.CreateMedication(w.Context(), user.ID, meds.MedicationInput{Name: &name, Dose: new(input.Numeral("1")), Unit: new("tablet"), Reminders: reminderAt(clock)})
	require.NoError(w, err)
	return m.ID
}

// step takes the dose steps that are due, and ends each send with a failure, or nil. It returns what was tried.
func (w ward) step(failure *notify.Failure, userIDs ...string) (texts []string) {
	attempts := w.TakeDoseSteps(slackOnly, userIDs...)
	for _, attempt := range attempts {
		_, err := w.Messages.FinishAttempts(w.Context(), messages.AttemptResult{Attempt: attempt, Failure: failure})
		require.NoError(w, err)
		require.Len(w, w.Column(fmt.Sprintf("SELECT 1 FROM deliveries WHERE id = %d AND key = '%s'", attempt.Delivery.ID, attempt.Delivery.Key)), 1)
		texts = append(texts, attempt.Message.Text())
	}
	return texts
}

func (w ward) addCaregiver(patient *accounts.User) *accounts.User {
	carl := w.AddUser("carl", accounts.RoleUser, "UTC")
	care, err := w.Meds.InviteCaregiver(w.Context(), patient.ID, carl.Email)
	require.NoError(w, err)
	_, err = w.Meds.AcceptCare(w.Context(), carl, care.ID)
	require.NoError(w, err)
	_, err = w.Meds.ConfirmCaregiver(w.Context(), patient.ID, care.ID, "")
	require.NoError(w, err)
	return carl
}

var slackIsDown = &notify.Failure{Verdict: notify.NotSent, Reason: "down"}

func TestADoseThatWasMissedHeldAndMovedGoesThroughItsStepsAgain(t *testing.T) {
	w := newWard(t)
	ann := w.AddUser("ann", accounts.RoleUser, "UTC")
	w.addCaregiver(ann)
	iron := w.prescribe(ann, "Iron", "08:00")
	w.prescribe(ann, "Zinc", "12:00")
	missUnheard := func(times ...string) {
		for _, when := range times {
			w.at(when)
			w.step(slackIsDown, ann.ID)
		}
		pages, _, err := w.Messages.AdvanceEscalation(t.Context(), "dose-1", slackOnly)
		require.NoError(t, err)
		require.Len(t, pages, 1)
	}
	missUnheard("23T08:00", "23T08:30", "23T09:00")
	hold, err := w.Meds.CreateHold(t.Context(), ann.ID, iron, meds.HoldInput{StartDate: "2026-05-23", EndDate: "2026-05-23"})
	require.NoError(t, err)
	require.NoError(t, w.Meds.RemoveHold(t.Context(), ann.ID, iron, hold.ID))
	_, err = w.Meds.UpdateMedication(t.Context(), ann.ID, iron, meds.MedicationInput{Reminders: reminderAt("12:00")})
	require.NoError(t, err)

	w.at("23T12:00")
	texts := w.step(slackIsDown, ann.ID)
	require.Len(t, texts, 1)
	require.Regexp(t, `(?s)Iron.*Zinc`, texts[0])
	for _, id := range w.Column("SELECT id FROM deliveries WHERE key IN ('dose_reminder/1', 'dose_follow_up/1')") {
		number, err := input.ParseID(id)
		require.NoError(t, err)
		attempt, progress, err := w.Messages.StartAttempt(t.Context(), number, slackOnly)
		require.NoError(t, err)
		require.Nil(t, attempt, "the morning's messages must not go out beside the new one")
		require.Equal(t, messages.DeliveryDropped, progress.State)
	}
	missUnheard("23T12:30", "23T13:00")
	require.Equal(t, []string{"2"}, w.Column("SELECT COUNT(*) FROM dose_deliveries JOIN deliveries ON id = delivery_id WHERE kind = 'reminders_not_sent'"))
}

func TestABadDoseStopsNeitherHerOtherDosesNorAnyoneElses(t *testing.T) {
	w := newWard(t)
	var people []string
	for _, name := range []string{"ann", "bob", "cat"} {
		user := w.AddUser(name, accounts.RoleUser, "UTC")
		w.prescribe(user, "Iron", "08:00")
		w.prescribe(user, "Zinc", "08:00")
		people = append(people, user.ID)
	}
	w.Column("UPDATE doses SET amount = 'NaN' WHERE id = 1")
	w.at("23T08:00")
	started, err := w.Meds.TakeDoseSteps(t.Context(), meds.DoseBatch{UserIDs: people}, slackOnly)
	require.NoError(t, err)
	require.Equal(t, []int64{1}, slices.Collect(maps.Keys(started.Failed)))
	require.Len(t, started.Attempts, 3)
	require.Equal(t, []string{"5"}, w.Column("SELECT COUNT(*) FROM doses WHERE status = 'reminded'"))

	due, err := w.Meds.DueDoses(t.Context(), []int64{1}, 10)
	require.NoError(t, err)
	require.Empty(t, due)
	w.at("23T08:30")
	started, err = w.Meds.TakeDoseSteps(t.Context(), meds.DoseBatch{UserIDs: people, Except: []int64{1}}, slackOnly)
	require.NoError(t, err)
	require.Empty(t, started.Failed)
	require.Len(t, started.Attempts, 3)
}

func TestAMessageThatFailsOrPanicsHoldsUpNoOther(t *testing.T) {
	w := newWard(t)
	var people []string
	for _, name := range []string{"ann", "bob", "cat"} {
		user := w.AddUser(name, accounts.RoleUser, "UTC")
		w.prescribe(user, "Iron", "08:00")
		people = append(people, user.ID)
	}
	w.at("23T08:00")
	w.step(slackIsDown, people...)
	w.Column("UPDATE deliveries SET message = 'not JSON' WHERE id = 1")
	w.Column("UPDATE doses SET status = 'taken' WHERE id IN (SELECT dose_id FROM dose_deliveries WHERE delivery_id = 2)") // taken at no time
	w.clock.Add(time.Minute)
	started, err := w.Messages.StartOverdue(t.Context(), messages.OverdueMessages{Limit: 10}, slackOnly)
	require.NoError(t, err)
	require.Len(t, started.Failed, 2)
	require.ErrorContains(t, started.Failed[2], "panic")
	require.Len(t, started.Attempts, 1)
	require.EqualValues(t, 3, started.Attempts[0].Delivery.ID)
}
