package kit

import (
	"net/http"
	"strings"
	"time"

	"tend/internal/auth"
)

// SetCookie encrypts its value, so a cookie is no bearer token and can't be forged. No lifetime deletes it.
func (v *Visit) SetCookie(name, value string, lasts time.Duration) {
	cookie := &http.Cookie{
		Name: name, Path: "/", MaxAge: -1, HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: strings.HasPrefix(v.PublicURL(), "https:"),
	}
	if lasts > 0 {
		cookie.Value, cookie.MaxAge = v.site.key().Seal(name+"="+value), int(lasts.Seconds())
	}
	http.SetCookie(v.Gin.Writer, cookie)
}

// DropCookie has the browser delete one.
func (v *Visit) DropCookie(name string) { v.SetCookie(name, "", 0) }

// Cookie returns "" for one that Tend did not set under this name.
func (s *Site) Cookie(r *http.Request, name string) string {
	cookie, err := r.Cookie(name)
	if err != nil {
		return ""
	}
	if value, ok := strings.CutPrefix(s.key().Open(cookie.Value), name+"="); ok {
		return value
	}
	return ""
}

// Cookie is one of the visitor's.
func (v *Visit) Cookie(name string) string { return v.site.Cookie(v.Gin.Request, name) }

func (s *Site) key() auth.Key { return s.config.Tokens.Accounts.Key() }
