package models_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/testdb"
)

// The released database has rows of every kind. Those that were finished are made due here.
func TestEveryKindOfWorkShowsWhenItIsOverdue(t *testing.T) {
	db := testdb.Open(t)
	require.NoError(t, testdb.OpenAt(t, testdb.Released(t, "2026-12")).CopyTo(t.Context(), db.Store))
	users, err := db.Accounts.Users(t.Context())
	require.NoError(t, err)
	db.Now = func() time.Time { return users[0].CreatedAt.Add(time.Hour) }
	const then = "(SELECT MIN(created_at) FROM users)"
	for _, change := range []string{
		"UPDATE outbox SET due_at = " + then, "UPDATE deliveries SET state = 'pending', urgent = TRUE", "UPDATE escalations SET next_at = " + then,
		"UPDATE cases SET next_due_at = " + then, "UPDATE users SET summary_due_at = " + then, "UPDATE calendars SET next_sync_at = " + then,
		"UPDATE invitations SET status = 'pending', expires_at = " + then, "UPDATE events SET due_at = " + then, "UPDATE google_accounts SET failures = 0, due_at = " + then,
		"UPDATE doses SET next_at = " + then, "UPDATE medications SET plan_at = " + then, "UPDATE turns SET extract_at = " + then, "UPDATE assistant_profiles SET embed_at = " + then,
	} {
		db.Column(change)
	}
	overdue, err := db.DB.OverdueWork(t.Context())
	require.NoError(t, err)
	require.Len(t, overdue, 16)
	for _, o := range overdue {
		require.True(t, o.Stuck(), o.Work)
		require.Len(t, o.Rows, o.Late, o.Work)
		if o.Work != "outbox" {
			db.Column("DELETE FROM outbox")
			row := o.Rows[0]
			woken, err := db.DB.Wake(t.Context(), row.Topic, []string{row.Subject, "0"})
			require.NoError(t, err)
			require.Equal(t, []string{row.Subject}, woken, o.Work)
			woken, err = db.DB.Wake(t.Context(), row.Topic, woken)
			require.NoError(t, err)
			require.Empty(t, woken, "it is in the outbox already")
		}
	}
}
