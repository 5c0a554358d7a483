package db_test

import (
	"math"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/dosing"
	"tend/internal/input"
	"tend/internal/testkit/testdb"
	"tend/models"
	"tend/models/accounts"
	"tend/models/cases"
	"tend/models/meds"
)

func backUp(t *testing.T, db *testdb.DB) *testdb.DB {
	source := models.Source{File: filepath.Join(t.TempDir(), "tend.db"), Throwaway: true}
	require.NoError(t, db.DB.Snapshot(t.Context(), source.File))
	return testdb.OpenAt(t, source)
}

func restore(t *testing.T, backup *testdb.DB, made time.Time, age time.Duration) *testdb.DB {
	db := testdb.Open(t)
	db.Now = func() time.Time { return made.Add(age) }
	require.NoError(t, backup.DB.RestoreTo(t.Context(), db.DB, made))
	return db
}

// lastNumbers returns where each sequence and each counter stands.
func lastNumbers(t *testing.T, db *testdb.DB) (ids, counts map[string]int64) {
	read := func(names, values, from string) map[string]int64 {
		numbers, found := map[string]int64{}, db.Column("SELECT "+values+" FROM "+from+" ORDER BY "+names)
		for i, name := range db.Column("SELECT " + names + " FROM " + from + " ORDER BY " + names) {
			n, err := input.ParseID(found[i])
			require.NoError(t, err)
			numbers[name] = n
		}
		return numbers
	}
	if counts = read("name", "value", "counters"); db.Source.URL != "" {
		return read("replace(sequencename, '_id_seq', '')", "COALESCE(last_value, 0)", "pg_sequences WHERE sequencename NOT LIKE 'goose%'"), counts
	}
	return read("name", "seq", "sqlite_sequence WHERE name NOT LIKE 'goose%'"), counts
}

func TestARestoreReusesNoNumber(t *testing.T) {
	backup, made := testdb.OpenAt(t, testdb.Released(t, "2026-12")), testdb.Time("2026-12-01T00:00:00Z")
	first := restore(t, backup, made, time.Hour)
	again := restore(t, backup, made, time.Hour+time.Minute)
	ofItsBackup := restore(t, backUp(t, again), made.Add(2*time.Hour), 0)
	yearsOn := restore(t, backup, made, 3*365*24*time.Hour)

	idsBefore, countsBefore := lastNumbers(t, backup)
	require.Contains(t, idsBefore, "doses")
	for _, db := range []*testdb.DB{first, again, ofItsBackup, yearsOn} {
		ids, counts := lastNumbers(t, db)
		for table, last := range ids {
			require.Greater(t, last, idsBefore[table]+1000, table)
			require.Less(t, last, int64(math.MaxInt32), table)
		}
		for counter, last := range countsBefore {
			require.Greater(t, counts[counter], last+1000, counter)
			require.Less(t, counts[counter], int64(1<<53), counter)
		}
		require.GreaterOrEqual(t, len(ids), len(idsBefore))
		idsBefore, countsBefore = ids, counts
	}
}

func TestWhatWasGivenOutAfterABackupMeansNothingElseAfterItsRestore(t *testing.T) {
	old := testdb.Open(t)
	ann, mia := old.AddUser("ann", accounts.RoleUser, "UTC"), old.AddUser("mia", accounts.RoleMidwife, "UTC")
	backup := backUp(t, old)
	live := func(db *testdb.DB) (lastDose, cursor int64) {
		_, err := db.Meds.CreateMedication(t.Context(), ann.ID, meds.MedicationInput{
			Name: new("Iron"), Dose: new(input.Numeral("1")), Unit: new("tablet"), Reminders: &[]meds.ReminderInput{{Label: "morning", Time: "08:00"}},
		})
		require.NoError(t, err)
		opened, err := db.Cases.OpenCase(t.Context(), mia, cases.CaseInput{})
		require.NoError(t, err)
		_, err = db.Cases.RotateJoinCode(t.Context(), cases.Actor{Midwife: mia}, opened.ID) // an event
		require.NoError(t, err)
		lastDose, err = input.ParseID(db.Column("SELECT MAX(id) FROM doses")[0])
		require.NoError(t, err)
		cursor, err = db.Cases.LastPosition(t.Context())
		require.NoError(t, err)
		return lastDose, cursor
	}
	button, cursor := live(old)

	restored := restore(t, backup, time.Now(), 0)
	live(restored)
	require.NoError(t, restored.Meds.AnswerInSlack(t.Context(), ann.ID, meds.SlackAnswer{EventID: "press", Intent: dosing.Take, DoseID: button}))
	require.Empty(t, restored.Column("SELECT id FROM doses WHERE answered_at IS NOT NULL"), "an old button answers no new dose")
	events, _, err := restored.Cases.EventsFor(t.Context(), cases.Actor{Midwife: mia}, cursor, 100)
	require.NoError(t, err)
	require.NotEmpty(t, events)
	require.Len(t, restored.Column("SELECT seq FROM case_events"), len(events), "a later cursor misses no event")
}
