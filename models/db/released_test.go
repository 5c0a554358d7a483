package db_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/civil"
	"tend/internal/input"
	"tend/internal/testkit/testdb"
	database "tend/models/db"
)

// Each file in models/testdata is a database as a release wrote it, with rows in every table. None is ever replaced.
func TestEveryReleasedDatabaseOpensWhole(t *testing.T) {
	released, err := filepath.Glob("../testdata/*.db.gz")
	require.NoError(t, err)
	require.NotEmpty(t, released)
	for _, packed := range released {
		t.Run(filepath.Base(packed), func(t *testing.T) {
			old := &testdb.DB{Source: testdb.Released(t, strings.TrimSuffix(filepath.Base(packed), ".db.gz")), T: t}
			rows := map[string]string{}
			for _, table := range old.Column(testdb.TablesQuery) {
				rows[table] = old.Column("SELECT COUNT(*) FROM " + table)[0]
				require.NotEqual(t, "0", rows[table], table)
			}
			source := old.Source
			if source.URL = testdb.PostgresURL(t); source.URL != "" {
				// PostgreSQL gets the rows at the old version, so that its own migrations carry them on.
				version, err := input.ParseID(old.Column("SELECT MAX(version_id) FROM goose_db_version")[0])
				require.NoError(t, err)
				from, err := database.OpenAtVersion(t.Context(), old.Source, version)
				require.NoError(t, err)
				to, err := database.OpenAtVersion(t.Context(), source, version)
				require.NoError(t, err)
				require.NoError(t, from.CopyTo(t.Context(), to))
				require.NoError(t, from.Close())
				require.NoError(t, to.Close())
				delete(rows, "markers") // a copy forgets its Temporal
			}
			db := testdb.OpenAt(t, source)
			for table, n := range rows {
				require.Equal(t, []string{n}, db.Column("SELECT COUNT(*) FROM "+table), table)
			}
			readBack(t, db)
		})
	}
}

func readBack(t *testing.T, db *testdb.DB) {
	ann, err := db.Accounts.Login(t.Context(), "ann@example.com", testdb.Password, "")
	require.NoError(t, err)
	medications, err := db.Meds.Medications(t.Context(), ann.ID)
	require.NoError(t, err)
	require.Equal(t, "4 2.5", medications[0].Patterns[0].Sequence)
	doses, err := db.Meds.Doses(t.Context(), ann.ID, "2000-01-01", civil.Never)
	require.NoError(t, err)
	require.Equal(t, "4", doses[0].Amount.String())
	agenda, err := db.Calendars.Agenda(t.Context(), ann)
	require.NoError(t, err)
	require.True(t, strings.HasPrefix(agenda[1].Title, "Leave for Game"))
	inbox, _, err := db.Messages.Inbox(t.Context(), ann.ID, input.Page{Number: 1, Size: 100})
	require.NoError(t, err)
	require.NotEmpty(t, inbox[0].Message.Title)

	mia, err := db.Accounts.UserByEmail(t.Context(), "mia@example.com")
	require.NoError(t, err)
	cases, _, err := db.Cases.Cases(t.Context(), mia, false, 1<<62, 10)
	require.NoError(t, err)
	require.Equal(t, "Grace", cases[0].Label)
	_, err = db.Cases.TakeStep(t.Context(), cases[0].ID)
	require.NoError(t, err)
}
