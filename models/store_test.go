package models_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/testdb"
	"tend/models"
)

// dueDose returns a database in which a reminder has just come due.
func dueDose(t *testing.T) (*testdb.DB, *testdb.Clock, *models.User) {
	db, clock := testdb.Open(t), &testdb.Clock{}
	clock.Set(testdb.Time("2026-05-23T07:00:00Z"))
	db.Now = clock.Now
	ann := db.AddUser("ann", models.RoleUser, "UTC")
	_, err := db.CreateMedication(t.Context(), ann.ID, models.MedicationInput{
		Name: new("Iron"), Dose: new(models.Numeral("1")), Unit: new("tablet"), Reminders: &[]models.ReminderInput{{Label: "morning", Time: "08:00"}},
	})
	require.NoError(t, err)
	db.Column("DELETE FROM outbox")
	clock.Add(time.Hour)
	return db, clock, ann
}

func TestASenderThatDiesLeavesADoubtForTheNext(t *testing.T) {
	db, clock, ann := dueDose(t)
	slack := []models.Channel{models.ChannelSlack}
	first, err := db.AdvanceDoses(t.Context(), []string{ann.ID}, slack)
	require.NoError(t, err)
	id := first[0].Delivery.ID

	second, progress, err := db.StartAttempt(t.Context(), id, slack)
	require.NoError(t, err)
	require.Nil(t, second, "the first sender still holds the lease")

	clock.Set(progress.NextAt)
	due, err := db.DueChanges(t.Context(), false, 10)
	require.NoError(t, err)
	require.Len(t, due, 1, "the outbox hands it to a workflow")
	second, _, err = db.StartAttempt(t.Context(), id, slack)
	require.NoError(t, err)
	require.True(t, second.Delivery.SlackInDoubt)
}

func TestResumeRestartsEverythingOnlyForANewTemporal(t *testing.T) {
	db, _, _ := dueDose(t)
	everything := []string{"dose/1", "dose/2", "medication/1"}
	for _, c := range []struct {
		namespace string
		want      []string
	}{{"a", everything}, {"a", []string{"dose/1"}}, {"b", everything}} {
		_, err := db.Resume(t.Context(), c.namespace)
		require.NoError(t, err)
		require.ElementsMatch(t, c.want, db.Column("SELECT topic || '/' || subject FROM outbox WHERE topic <> 'housekeeping'"))
		db.Column("DELETE FROM outbox")
	}
}
