package web

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"
	"time"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/models"
)

const (
	// googleCallback is the API's too: Google is given one redirect URI.
	googleCallback = "/api/auth/google/callback"
	googleCookie   = "tend_google"
)

type signInPage struct {
	*visit
	Next string
}

// HasGoogle reports whether Google sign-in is set up.
func (v *visit) HasGoogle() bool { return v.CalendarServices().Google != nil }

func (v *visit) next() string { return localPath(cmp.Or(v.text("next"), v.c.Query("next")), "/") }

func signIn(v *visit) error {
	v.User = nil // they may be changing accounts
	return v.show("sign_in", signInPage{v, v.next()})
}

func checkPassword(v *visit) error {
	user, err := v.Store.Login(v.ctx, v.text("email"), v.typed.Get("password"), rest.ClientNetwork(v.c))
	if err != nil {
		return err
	}
	return v.done(v.startSession(user), v.next(), "")
}

func signOut(v *visit) error {
	v.dropCookie(sessionCookie)
	return v.done(nil, "/sign-in", "You are signed out.")
}

// beginGoogle is a link, because the content security policy lets no form lead to another site.
func beginGoogle(v *visit) error {
	// Google comes back to the public address, so the cookie must be set there. A proxy may hide that it is.
	if public, err := url.Parse(v.PublicURL); err == nil && public.Host != v.c.Request.Host && v.c.Query("moved") == "" {
		return v.redirect(v.PublicURL + "/sign-in/google?moved=1&" + v.c.Request.URL.RawQuery)
	}
	if err := v.limitWrites(); err != nil {
		return err
	}
	in := models.SignInInput{InvitationToken: v.c.Query("invitation"), TZ: v.c.Query("tz"), SignedIn: v.User}
	authURL, state, err := v.CalendarServices().BeginGoogleSignIn(v.ctx, v.PublicURL+googleCallback, in)
	if err != nil {
		return err
	}
	v.setCookie(googleCookie, state+" "+v.next(), time.Hour)
	return v.redirect(authURL)
}

// endsPageSignIn reports whether Google is sending back the very browser that began this sign-in on a page.
func (s *site) endsPageSignIn(r *http.Request) bool {
	if r.URL.Path != googleCallback {
		return false
	}
	state, _, begun := strings.Cut(s.cookie(r, googleCookie), " ")
	return begun && state == r.URL.Query().Get("state")
}

func finishGoogle(v *visit) error {
	state, next, _ := strings.Cut(v.cookie(v.c.Request, googleCookie), " ")
	v.dropCookie(googleCookie)
	if v.c.Query("error") != "" {
		return fault.New(fault.Forbidden, "Google did not sign you in. Try again, or use your password.")
	}
	user, _, err := v.CalendarServices().FinishGoogleSignIn(v.ctx, v.PublicURL+googleCallback, v.c.Query("code"), state)
	if err != nil {
		return err
	}
	return v.done(v.startSession(user), next, "")
}
