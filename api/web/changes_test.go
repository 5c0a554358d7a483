package web_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/api"
	"tend/internal/outside/google"
	"tend/internal/testkit/fakegoogle"
	"tend/models/accounts"
)

func (v visitor) edit(account *accounts.User, pairs ...string) {
	v.send("/admin/users/"+account.ID, append(pairs, "name", account.Name, "email", account.Email, "tz", account.TZ, "role", "user", "tier", "standard")...).want(200, "saved")
}

func TestAnAdminsChangeShowsOnHerPagesAndTheAdmins(t *testing.T) {
	r := newRig(t)
	eve, ann, bob := r.signedIn("eve", accounts.RoleAdmin), r.signedIn("ann", accounts.RoleUser), r.signedIn("bob", accounts.RoleUser)
	eve.edit(ann.User, "slack_user_id", "UEVE")
	const entry = "Slack member ID changed From none to UEVE 23 May 2026, 7:00 AM, by the admin eve (eve@example.com)"
	ann.open("/settings").want(200, entry)
	ann.open("/settings/changes").want(200, entry)
	ann.open("/inbox").want(200, "An admin changed your Tend account")
	eve.open("/admin/users/"+ann.ID).want(200, entry)
	eve.open("/admin/changes").want(200, "ann "+entry, "bob Account created")
	require.NotContains(t, eve.open("/admin/changes?user="+bob.ID).want(200).text(), "UEVE")
	require.NotContains(t, bob.open("/settings/changes?user="+ann.ID).want(200).text(), "UEVE")
	bob.open("/admin/changes").want(403)

	for range 50 {
		ann.send("/settings/feed").want(200)
	}
	older := ann.open("/settings/changes").want(200, "Feed URL replaced", "from the account itself").find(`href="([^"]*)">Older`)
	ann.open("/settings/changes"+older).want(200, entry)
}

func TestEnablingAnAccountRevivesNoSession(t *testing.T) {
	r := newRig(t)
	admin, ann := r.signedIn("admin", accounts.RoleAdmin), r.signedIn("ann", accounts.RoleUser)
	admin.edit(ann.User, "disabled", "true")
	admin.edit(ann.User)
	require.Equal(t, "/sign-in?next=%2Ftoday", ann.open("/today").path)
}

func TestAnAddressThatGoogleDoesNotHostIsConnectedFromSettings(t *testing.T) {
	fake := fakegoogle.Start(t)
	r := newRig(t, func(c *api.Config) { c.Family.Google = google.New(fake.Config()) })
	ann := r.signedIn("ann", accounts.RoleUser)
	viaGoogle := func(v visitor) page {
		code, state := fake.Consent(v.open("/sign-in/google?next=/settings").want(303).header.Get("Location"), fakegoogle.Account{Email: ann.Email, Personal: true})
		return v.open("/api/auth/google/callback?" + url.Values{"code": {code}, "state": {state}}.Encode())
	}
	viaGoogle(r.stranger()).want(403, "Sign in with your password, then connect Google in Settings")
	viaGoogle(ann).want(200, "keeps your Google Calendar up to date")
	viaGoogle(r.stranger()).want(200, "keeps your Google Calendar up to date")
}
