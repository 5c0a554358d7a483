package accounts

import (
	"net/http"
	"net/url"
	"strings"
	"time"

	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/models/calendars"
)

const (
	// googleCallback is the API's too: Google is given one redirect URI.
	googleCallback = "/api/auth/google/callback"
	googleCookie   = "tend_google"
)

// beginGoogle is a link, because the content security policy lets no form lead to another site.
func (h handlers) beginGoogle(v *kit.Visit) error {
	// Google comes back to the public address, so the cookie must be set there. A proxy may hide that it is.
	if public, err := url.Parse(v.PublicURL()); err == nil && public.Host != v.Gin.Request.Host && v.Query("moved") == "" {
		return v.Redirect(v.PublicURL() + "/sign-in/google?moved=1&" + v.Gin.Request.URL.RawQuery)
	}
	if err := v.LimitWrites(); err != nil {
		return err
	}
	in := calendars.SignInInput{InvitationToken: v.Query("invitation"), TZ: v.Query("tz"), SignedIn: v.User}
	authURL, state, err := h.Services().BeginGoogleSignIn(v.Ctx, v.PublicURL()+googleCallback, in)
	if err != nil {
		return err
	}
	v.SetCookie(googleCookie, state+" "+nextPath(v), time.Hour)
	return v.Redirect(authURL)
}

// endsPageSignIn reports whether Google is sending back the very browser that began this sign-in on a page.
func endsPageSignIn(site *kit.Site, r *http.Request) bool {
	if r.URL.Path != googleCallback {
		return false
	}
	state, _, begun := strings.Cut(site.Cookie(r, googleCookie), " ")
	return begun && state == r.URL.Query().Get("state")
}

func (h handlers) finishGoogle(v *kit.Visit) error {
	state, next, _ := strings.Cut(v.Cookie(googleCookie), " ")
	v.DropCookie(googleCookie)
	if v.Query("error") != "" {
		return fault.New(fault.Forbidden, "Google did not sign you in. Try again, or use your password.")
	}
	user, _, err := h.Services().FinishGoogleSignIn(v.Ctx, v.PublicURL()+googleCallback, v.Query("code"), state)
	if err != nil {
		return err
	}
	return v.Finish(v.StartSession(user), next, "")
}
