package accounts_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/input"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
	"tend/models/calendars"
)

func TestStoredZonesAreMendedOrTheirOwnersTold(t *testing.T) {
	db := testdb.Open(t)
	ann, bob := db.AddUser("ann", accounts.RoleUser, "UTC"), db.AddUser("bob", accounts.RoleUser, "UTC")
	_, err := db.Accounts.UpdateUser(t.Context(), ann.ID, accounts.UserInput{ProfileInput: accounts.ProfileInput{TZ: new("posix/Europe/London")}})
	require.ErrorContains(t, err, "IANA")
	for name, stored := range map[string][2]string{"ann": {"Europe/London", "posix/Europe/London"}, "bob": {"Asia/Tokyo", "posixrules"}} {
		_, _, err := db.Calendars.BeginSignIn(t.Context(), calendars.SignInInput{TZ: stored[0]})
		require.NoError(t, err)
		db.Column("UPDATE sign_ins SET tz = '" + stored[1] + "' WHERE tz = '" + stored[0] + "'")
		db.Column("UPDATE users SET tz = '" + stored[1] + "' WHERE name = '" + name + "'")
	}

	testdb.OpenAt(t, db.Source)
	db = testdb.OpenAt(t, db.Source)
	require.Equal(t, []string{"Europe/London", "posixrules"}, db.Column("SELECT tz FROM users ORDER BY name"))
	require.Equal(t, []string{"Europe/London"}, db.Column("SELECT tz FROM sign_ins"))
	require.Equal(t, []string{bob.ID}, db.Column("SELECT user_id FROM deliveries"), "only he is told, and only once")
	inbox, _, err := db.Messages.Inbox(t.Context(), bob.ID, input.Page{Number: 1, Size: 10})
	require.NoError(t, err)
	require.Contains(t, inbox[0].Message.Text(), `"posixrules"`)
	zoneless, err := db.Accounts.UsersInUnknownZones(t.Context())
	require.NoError(t, err)
	require.Len(t, zoneless, 1)
	require.Equal(t, time.UTC, zoneless[0].Zone())
}
