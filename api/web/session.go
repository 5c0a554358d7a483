package web

import (
	"errors"
	"net/http"
	"strings"
	"time"

	"tend/api/rest"
	"tend/internal/auth"
	"tend/internal/fault"
	"tend/models"
)

const (
	sessionCookie = "tend_session"
	flashCookie   = "tend_flash"
	// sessionLasts is long, so that a midwife who is paged at night is still signed in.
	sessionLasts = 30 * 24 * time.Hour
)

var errSignIn = errors.New("the visitor must sign in")

// flash is what the page after a write says, once.
type flash struct {
	Text   string
	Secret string // a token or join code that can't be read again
}

// setCookie encrypts its value, so a cookie is no bearer token and can't be forged. No lifetime deletes it.
func (v *visit) setCookie(name, value string, lasts time.Duration) {
	cookie := &http.Cookie{
		Name: name, Path: "/", MaxAge: -1, HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: strings.HasPrefix(v.PublicURL, "https:"),
	}
	if lasts > 0 {
		cookie.Value, cookie.MaxAge = v.Store.Key.Seal(name+"="+value), int(lasts.Seconds())
	}
	http.SetCookie(v.c.Writer, cookie)
}

func (v *visit) dropCookie(name string) { v.setCookie(name, "", 0) }

// cookie returns "" for one that Tend did not set under this name.
func (s *site) cookie(r *http.Request, name string) string {
	cookie, err := r.Cookie(name)
	if err != nil {
		return ""
	}
	if value, ok := strings.CutPrefix(s.Store.Key.Open(cookie.Value), name+"="); ok {
		return value
	}
	return ""
}

func (v *visit) takeFlash() {
	if text := v.cookie(v.c.Request, flashCookie); text != "" && v.c.GetHeader("X-Live") == "" {
		v.Flash.Secret, v.Flash.Text, _ = strings.Cut(text, "\n")
		v.dropCookie(flashCookie)
	}
}

func (v *visit) startSession(user *models.User) error {
	claims := auth.Claims{Role: string(user.Role), Version: user.TokenVersion}
	claims.Subject = user.ID
	token, err := v.Store.Key.Sign(claims, v.Store.Now(), sessionLasts)
	if err == nil {
		v.setCookie(sessionCookie, token, sessionLasts)
	}
	return err
}

// identify has the API's own check read the cookie's token, so whatever ends a login ends a page's too.
func (v *visit) identify() error {
	v.c.Request.Header.Set("Authorization", "Bearer "+v.cookie(v.c.Request, sessionCookie))
	err := v.sessions.Recheck(v.c, rest.LoggedIn())
	v.c.Header("X-Refreshed-Token", "")
	if err == nil {
		v.User = rest.User(v.c)
	} else if faultOf(err) == nil {
		return err
	}
	return nil
}

// signedIn lets in an account with the given role, or with any if it is empty.
func signedIn(role models.Role) handler {
	return func(v *visit) error {
		switch {
		case v.User == nil:
			return errSignIn
		case role != "" && v.User.Role != role:
			return fault.New(fault.Forbidden, "This page needs the %s role, and you are signed in as %s.", role, v.User.Email)
		}
		return nil
	}
}
