package accounts_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/api/web"
	"tend/api/web/internal/testkit/webtest"
	"tend/internal/outside/google"
	"tend/internal/testkit/fakegoogle"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
)

func TestSigningInReturnsToTheLinkButNeverToAnotherSite(t *testing.T) {
	r := webtest.New(t)
	ann := r.DB.AddUser("ann", accounts.RoleUser, "UTC")
	next := r.Stranger().Open("/adherence?month=2026-04").Want(200, "Sign in").Find(`name="next" value="(.*?)"`)
	for next, want := range map[string]string{next: "/adherence?month=2026-04", "//other.example": "/today", `/\other.example`: "/today", "/\t/other.example": "/today", "https://other.example": "/today"} {
		require.Equal(t, want, r.Stranger().Send("/sign-in", "email", ann.Email, "password", testdb.Password, "next", next).Want(200).Path)
	}
}

func TestANewPasswordSignsOtherDevicesOut(t *testing.T) {
	r := webtest.New(t)
	ann, tablet := r.SignedIn("ann", accounts.RoleUser), r.Stranger()
	tablet.Send("/sign-in", "email", ann.Email, "password", testdb.Password).Want(200, "Doses")
	require.NotContains(t, ann.Send("/settings/password", "current_password", "a wrong guess", "new_password", "another one").Want(400, "Current password is wrong").HTML, "another one")
	ann.Send("/settings/password", "current_password", testdb.Password, "new_password", "another one").Want(200, "Your password is changed")
	require.Equal(t, "/sign-in?next=%2Ftoday", tablet.Open("/today").Path)
}

func TestGoogleEndsInACookieOnlyForTheBrowserThatBeganOnAPage(t *testing.T) {
	fake := fakegoogle.Start(t)
	r := webtest.New(t, func(c *web.Config) { c.Calendars.Google = google.New(fake.Config()) })
	ann := fakegoogle.Account{Email: r.DB.AddUser("ann", accounts.RoleUser, "UTC").Email}
	callback := func(authURL string) string {
		code, state := fake.Consent(authURL, ann)
		return "/api/auth/google/callback?" + url.Values{"code": {code}, "state": {state}}.Encode()
	}
	browser := r.Stranger()
	own := callback(browser.Open("/sign-in/google?next=/settings").Want(303).Header.Get("Location"))
	browser.Open(callback(r.Post("/api/auth/google/initiate", nil).Want(200).Str("auth_url"))).Want(200, `"token":`)
	browser.Open("/today").Want(200, "Welcome back")
	require.Equal(t, "/settings", browser.Open(own).Want(200, "keeps your Google Calendar up to date").Path)
}

func TestAnAddressThatGoogleDoesNotHostIsConnectedFromSettings(t *testing.T) {
	fake := fakegoogle.Start(t)
	r := webtest.New(t, func(c *web.Config) { c.Calendars.Google = google.New(fake.Config()) })
	ann := r.SignedIn("ann", accounts.RoleUser)
	viaGoogle := func(v webtest.Visitor) webtest.Response {
		code, state := fake.Consent(v.Open("/sign-in/google?next=/settings").Want(303).Header.Get("Location"), fakegoogle.Account{Email: ann.Email, Personal: true})
		return v.Open("/api/auth/google/callback?" + url.Values{"code": {code}, "state": {state}}.Encode())
	}
	viaGoogle(r.Stranger()).Want(403, "Sign in with your password, then connect Google in Settings")
	viaGoogle(ann).Want(200, "keeps your Google Calendar up to date")
	viaGoogle(r.Stranger()).Want(200, "keeps your Google Calendar up to date")
}
