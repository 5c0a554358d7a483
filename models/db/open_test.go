package db_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/testdb"
	"tend/models"
)

func TestADatabaseNewerThanTheProgramIsRefused(t *testing.T) {
	db := testdb.Open(t)
	testdb.OpenAt(t, db.Source)
	db.Column("INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, TRUE)")
	_, err := models.Open(t.Context(), db.Source)
	require.ErrorContains(t, err, "run a newer Tend")
}

func TestBothDatabasesHaveTheSameMigrations(t *testing.T) {
	names := func(folder string) (list []string) {
		entries, err := os.ReadDir("migrations/" + folder)
		require.NoError(t, err)
		for _, entry := range entries {
			list = append(list, entry.Name())
		}
		return list
	}
	require.Equal(t, names("sqlite"), names("postgres"))
}
