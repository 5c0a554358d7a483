package db_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/auth"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
	database "tend/models/db"
)

func TestADatabaseWithNoFingerprintTakesTheKeyAtHandButNotNone(t *testing.T) {
	db, ctx := testdb.Open(t), t.Context()
	db.AddUser("admin", accounts.RoleAdmin, "UTC")
	require.NoError(t, db.DB.AwaitKey(ctx))
	require.ErrorIs(t, db.DB.CheckKey(ctx, nil), database.ErrWrongKey)
	require.NoError(t, db.DB.CheckKey(ctx, auth.Key("only looked at")))
	require.NoError(t, db.DB.AdoptKey(ctx, auth.Key("its own")))
	require.ErrorIs(t, db.DB.AdoptKey(ctx, auth.Key("another")), database.ErrWrongKey)
	require.NoError(t, db.DB.CheckKey(ctx, auth.Key("its own")))
}

func TestOfKeysThatRaceForANewDatabaseOneWins(t *testing.T) {
	db, results := testdb.Open(t), make(chan error)
	require.NoError(t, db.DB.AwaitKey(t.Context()))
	for i := range byte(8) {
		go func() { results <- db.DB.AdoptKey(t.Context(), auth.Key{'a' + i}) }()
	}
	won := 0
	for range 8 {
		if err := <-results; err == nil {
			won++
		} else {
			require.ErrorIs(t, err, database.ErrWrongKey)
		}
	}
	require.Equal(t, 1, won)
}
