package cases_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/testdb"
)

func TestEventsFromBeforeTheLimitsCountTowardThem(t *testing.T) {
	db := testdb.OpenAt(t, testdb.Released(t, "2026-12"))
	want := db.Column("SELECT COUNT(*) || ' ' || SUM(LENGTH(CAST(payload AS BLOB))) FROM case_events WHERE source = 'woman'")
	require.Equal(t, want, db.Column("SELECT SUM(events) || ' ' || SUM(bytes) FROM case_volumes WHERE source = 'woman'"))
}
