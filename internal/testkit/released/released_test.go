// Package released_test holds Tend to its released Go names. Each names_RELEASE_test.go is a generated
// program that uses every name of one release with the type that it had. It only has to compile.
package released_test

import (
	"log/slog"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/activities"
	"tend/internal/dosing"
	"tend/models"
)

func TestAProgramWrittenForRelease202612Works(t *testing.T) {
	ctx, now := t.Context(), time.Date(2026, 5, 23, 7, 0, 0, 0, time.UTC)
	store, err := models.Open(ctx, models.Source{File: filepath.Join(t.TempDir(), "tend.db"), Throwaway: true})
	require.NoError(t, err)
	defer func() { require.NoError(t, store.Close()) }()
	store.Now, store.Settings = func() time.Time { return now }, models.Settings{Key: []byte("a key for tests only")}

	ann, err := store.CreateUser(ctx, models.UserInput{
		ProfileInput: models.ProfileInput{Name: new("Ann"), TZ: new("UTC")}, Email: new("ann@example.com"), Password: new("correct horse"), Role: new(string(models.RoleUser)),
	})
	require.NoError(t, err)
	require.EqualValues(t, "2026-05-23", store.Today(ann))
	_, err = store.CreateMedication(ctx, ann.ID, models.MedicationInput{
		Name: new("Iron"), Dose: new(models.Numeral("1")), Unit: new("tablet"), Reminders: &[]models.ReminderInput{{Label: "morning", Time: "08:00"}},
	})
	require.NoError(t, err)
	changes, err := store.DueChanges(ctx, false, 10)
	require.NoError(t, err)
	require.Equal(t, models.TopicMedication, changes[0].Topic)

	now = now.Add(61 * time.Minute)
	backlog, err := store.Backlog(ctx)
	require.NoError(t, err)
	require.Equal(t, time.Minute, backlog.Doses)
	due, err := store.DueDoses(ctx, 10)
	require.NoError(t, err)
	acts := &activities.Activities{Store: store, Log: slog.New(slog.DiscardHandler)}
	state, err := acts.AdvanceDose(ctx, 1, due[0].NextAt)
	require.NoError(t, err)
	require.Equal(t, dosing.Reminded, state.Status)

	now = now.Add(30 * time.Minute)
	attempts, err := store.AdvanceDoses(ctx, []string{ann.ID}, []models.Channel{models.ChannelMail})
	require.NoError(t, err)
	require.Equal(t, models.KindDoseFollowUp, attempts[0].Delivery.Kind)
	inbox, _, err := store.Inbox(ctx, ann.ID, models.Page{Number: 1, Size: 10})
	require.NoError(t, err)
	require.Equal(t, "/today", inbox[1].Message.Link)
}
