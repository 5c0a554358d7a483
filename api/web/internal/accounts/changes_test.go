package accounts_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tend/api/web/internal/testkit/webtest"
	"tend/models/accounts"
)

func edit(v webtest.Visitor, account *accounts.User, pairs ...string) {
	v.Send("/admin/users/"+account.ID, append(pairs, "name", account.Name, "email", account.Email, "tz", account.TZ, "role", "user", "tier", "standard")...).Want(200, "saved")
}

func TestAnAdminsChangeShowsOnHerPagesAndTheAdmins(t *testing.T) {
	r := webtest.New(t)
	eve, ann, bob := r.SignedIn("eve", accounts.RoleAdmin), r.SignedIn("ann", accounts.RoleUser), r.SignedIn("bob", accounts.RoleUser)
	edit(eve, ann.User, "slack_user_id", "UEVE")
	const entry = "Slack member ID changed From none to UEVE 23 May 2026, 7:00 AM, by the admin eve (eve@example.com)"
	ann.Open("/settings").Want(200, entry)
	ann.Open("/settings/changes").Want(200, entry)
	ann.Open("/inbox").Want(200, "An admin changed your Tend account")
	eve.Open("/admin/users/"+ann.ID).Want(200, entry)
	eve.Open("/admin/changes").Want(200, "ann "+entry, "bob Account created")
	require.NotContains(t, eve.Open("/admin/changes?user="+bob.ID).Want(200).Text(), "UEVE")
	require.NotContains(t, bob.Open("/settings/changes?user="+ann.ID).Want(200).Text(), "UEVE")
	bob.Open("/admin/changes").Want(403)

	for range 50 {
		ann.Send("/settings/feed").Want(200)
	}
	older := ann.Open("/settings/changes").Want(200, "Feed URL replaced", "from the account itself").Find(`href="([^"]*)">Older`)
	ann.Open("/settings/changes"+older).Want(200, entry)
}
