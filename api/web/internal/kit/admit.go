package kit

import (
	"net/http"
	"strings"
	"time"
	"unicode/utf8"

	"tend/api/rest"
	"tend/internal/fault"
)

const (
	maxForm = 256 << 10 // bytes
	// These are a minute's writes: from one address when signed out, and from one person or case.
	anonymousWrites = 20
	ownWrites       = 120
)

// checkRequest is the defence against CSRF: a browser says where a write comes from, and only Tend's own pages may.
func (v *Visit) checkRequest() error {
	if v.site.origins.Check(v.Gin.Request) != nil {
		return fault.New(fault.Forbidden, "This form was sent from another site, so Tend ignored it.")
	}
	return rest.CleanURL(v.Gin)
}

func (v *Visit) limit(who string, perMinute int) error {
	if v.site.config.Limits == nil {
		return nil
	}
	return v.site.config.Limits.Allow("page "+who, perMinute, time.Minute)
}

// LimitWritesOf counts one write by a person or a case.
func (v *Visit) LimitWritesOf(id string) error { return v.limit(id, ownWrites) }

// LimitWrites counts one write by the visitor.
func (v *Visit) LimitWrites() error {
	if v.User != nil {
		return v.LimitWritesOf(v.User.ID)
	}
	return v.limit(rest.ClientNetwork(v.Gin), anonymousWrites)
}

// AdmitWrite reads the form, and counts it.
func (v *Visit) AdmitWrite() error {
	r := v.Gin.Request
	if r.Body = http.MaxBytesReader(v.Gin.Writer, r.Body, maxForm); r.ParseForm() != nil {
		return fault.New(fault.TooLarge, "The form could not be read. It must be at most %d KB.", maxForm>>10)
	}
	for name, values := range r.PostForm {
		if text := strings.Join(values, " "); !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
			return fault.OnField(fault.Invalid, strings.ToValidUTF8(name, "?"), "must be UTF-8 text")
		}
	}
	v.Typed = r.PostForm
	return v.LimitWrites()
}
