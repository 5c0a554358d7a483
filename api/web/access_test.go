package web_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/api"
	"tend/api/rest"
	"tend/internal/outside/google"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/fakegoogle"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
)

func TestACookieOpensPagesAndNeverTheAPI(t *testing.T) {
	r := newRig(t)
	ann := r.signedIn("ann", accounts.RoleUser)
	require.Contains(t, ann.open("/today").want(200).header.Get("Content-Security-Policy"), "default-src 'none'")
	ann.open("/api/users/me").want(401)
	site, _ := url.Parse(r.URL)
	r.As(ann.client.Jar.Cookies(site)[0].Value).Get("/api/users/me").Want(401)

	ann.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	require.Contains(t, ann.send("/sign-in", "email", ann.Email, "password", testdb.Password).want(303).header.Get("Set-Cookie"), "HttpOnly; SameSite=Lax")
	r.clock.Add(30*24*time.Hour - time.Minute)
	require.Empty(t, ann.open("/today").want(200).header.Get("X-Refreshed-Token"))
	r.clock.Add(time.Hour)
	ann.open("/today").want(303)
}

func TestCookiesAreSecureBehindHTTPS(t *testing.T) {
	stranger := newRig(t, func(c *api.Config) { c.PublicURL = "https://tend.example" }).stranger()
	stranger.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	require.Contains(t, stranger.send("/labor/start").want(303).header.Get("Set-Cookie"), "Max-Age=34560000; HttpOnly; Secure")
}

func TestAFormFromAnotherSiteIsIgnored(t *testing.T) {
	ann := newRig(t).signedIn("ann", accounts.RoleUser)
	for _, header := range []http.Header{{"Sec-Fetch-Site": {"cross-site"}}, {"Sec-Fetch-Site": {"same-site"}}, {"Origin": {"https://other.example"}}, {"Origin": {"null"}}} {
		ann.header = header
		for _, path := range []string{"/settings/profile", "/sign-in", "/sign-out", "/labor/sync"} {
			ann.send(path, "name", "Eve", "tz", "UTC").want(403, "another site")
		}
	}
	require.Equal(t, []string{"ann"}, ann.db.Column("SELECT name FROM users"))
}

func TestSigningInReturnsToTheLinkButNeverToAnotherSite(t *testing.T) {
	r := newRig(t)
	ann := r.db.AddUser("ann", accounts.RoleUser, "UTC")
	next := r.stranger().open("/adherence?month=2026-04").want(200, "Sign in").find(`name="next" value="(.*?)"`)
	for next, want := range map[string]string{next: "/adherence?month=2026-04", "//other.example": "/today", `/\other.example`: "/today", "/\t/other.example": "/today", "https://other.example": "/today"} {
		require.Equal(t, want, r.stranger().send("/sign-in", "email", ann.Email, "password", testdb.Password, "next", next).want(200).path)
	}
}

func TestANewPasswordSignsOtherDevicesOut(t *testing.T) {
	r := newRig(t)
	ann, tablet := r.signedIn("ann", accounts.RoleUser), r.stranger()
	tablet.send("/sign-in", "email", ann.Email, "password", testdb.Password).want(200, "Doses")
	require.NotContains(t, ann.send("/settings/password", "current_password", "a wrong guess", "new_password", "another one").want(400, "Current password is wrong").html, "another one")
	ann.send("/settings/password", "current_password", testdb.Password, "new_password", "another one").want(200, "Your password is changed")
	require.Equal(t, "/sign-in?next=%2Ftoday", tablet.open("/today").path)
}

func TestPagesAndTheAPIShareTheirThrottles(t *testing.T) {
	r := newRig(t)
	ann, stranger := r.db.AddUser("ann", accounts.RoleUser, "UTC"), r.stranger()
	for range 10 {
		stranger.send("/sign-in", "email", ann.Email, "password", "wrong").want(401)
		r.Post("/api/v1/cases/join", apitest.Object{"join_code": "AAAAAA"}).Want(404)
	}
	r.Post("/api/v1/auth/login", apitest.Object{"email": ann.Email, "password": testdb.Password}).Want(429)
	stranger.send("/labor/join", "join_code", "BBBBBB").want(429, "Try again in 15 minutes")
}

func TestAnonymousWritesAreLimited(t *testing.T) {
	r := newRig(t, func(c *api.Config) { c.Limits = &rest.Limits{Max: 100, Window: time.Minute, Now: c.Store.Now} })
	for range 20 {
		r.stranger().send("/labor/start").want(200)
	}
	r.stranger().send("/labor/start").want(429, "Too many requests")
	require.Len(t, r.db.Column("SELECT id FROM cases"), 20)
}

func TestEachPersonSeesOnlyTheirOwn(t *testing.T) {
	r := newRig(t)
	ann, mia, noor := r.signedIn("ann", accounts.RoleUser), r.signedIn("mia", accounts.RoleMidwife), r.signedIn("noor", accounts.RoleMidwife)
	medication := ann.send("/medications/new", "name", "Iron", "dose", "1", "unit", "mg").want(200).path
	mia.open(medication).want(404)
	mia.open(medication + "/edit").want(404)
	hers := mia.send("/cases/new", "label", "Grace").want(200, "Give her this code").path
	noor.open(hers).want(404)
	noor.send(hers+"/note", "payload.text", "Hello").want(404)
	ann.open(hers).want(403, "needs the midwife role")
	ann.send("/admin/users/"+ann.ID, "role", "admin").want(403, "needs the admin role")
}

func TestBadInputGetsAClearPage(t *testing.T) {
	ann := newRig(t).signedIn("ann", accounts.RoleUser)
	ann.open("/adherence?month=May").want(400, "month must be")
	ann.open("/family?from=soon").want(400, "from must be")
	ann.open("/events/gone").want(404, "has been cancelled")
	ann.open("/invitations/gone").want(404, "no such invitation")
	ann.open("/nothing").want(404, "no page at this address")
	ann.send("/settings/profile", "name", "a\x00").want(400, "name must be UTF-8")
	ann.send("/settings/profile", "name", strings.Repeat("a", 300<<10)).want(413, "at most 256 KB")
	ann.send("/settings/address", "address", "12 Elm Street").want(200, "Your home address is saved")
	ann.send("/settings/address", "address", "12 Elm Street", "latitude", "NaN").want(400, "Latitude must be a number")
	require.Equal(t, "Mars", ann.send("/settings/profile", "name", "Ann", "tz", "Mars").want(400, "Time zone must").find(`name="tz" value="(.*?)"`))
}

func TestGoogleEndsInACookieOnlyForTheBrowserThatBeganOnAPage(t *testing.T) {
	fake := fakegoogle.Start(t)
	r := newRig(t, func(c *api.Config) { c.Family.Google = google.New(fake.Config()) })
	ann := fakegoogle.Account{Email: r.db.AddUser("ann", accounts.RoleUser, "UTC").Email}
	callback := func(authURL string) string {
		code, state := fake.Consent(authURL, ann)
		return "/api/auth/google/callback?" + url.Values{"code": {code}, "state": {state}}.Encode()
	}
	browser := r.stranger()
	own := callback(browser.open("/sign-in/google?next=/settings").want(303).header.Get("Location"))
	browser.open(callback(r.Post("/api/auth/google/initiate", nil).Want(200).Str("auth_url"))).want(200, `"token":`)
	browser.open("/today").want(200, "Welcome back")
	require.Equal(t, "/settings", browser.open(own).want(200, "keeps your Google Calendar up to date").path)
}
