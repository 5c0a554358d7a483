package web

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/models"
)

const (
	maxForm = 256 << 10 // bytes
	// These are a minute's writes: from one address when signed out, and from one person or case.
	anonymousWrites = 20
	ownWrites       = 120
)

// visit is one request for a page. Every page's data embeds it.
type visit struct {
	*site
	c     *gin.Context
	ctx   context.Context
	User  *models.User // nil when signed out
	Flash flash

	typed   url.Values
	problem *fault.Error // why the form was refused
	placed  []Problem    // those of its problems that a field has shown
}

func (s *site) serve(guard, show handler) gin.HandlerFunc {
	return func(c *gin.Context) {
		v := &visit{site: s, c: c, ctx: c.Request.Context()}
		for _, step := range []handler{(*visit).checkRequest, (*visit).identify, guard, show} {
			if err := step(v); err != nil {
				v.fail(err)
				return
			}
		}
	}
}

// checkRequest is the defence against CSRF: a browser says where a write comes from, and only Tend's own pages may.
func (v *visit) checkRequest() error {
	if v.origins.Check(v.c.Request) != nil {
		return fault.New(fault.Forbidden, "This form was sent from another site, so Tend ignored it.")
	}
	return rest.CleanURL(v.c)
}

func (v *visit) limit(who string, perMinute int) error {
	if v.Limits == nil {
		return nil
	}
	return v.Limits.Allow("page "+who, perMinute, time.Minute)
}

func (v *visit) limitWrites() error {
	if v.User != nil {
		return v.limit(v.User.ID, ownWrites)
	}
	return v.limit(rest.ClientNetwork(v.c), anonymousWrites)
}

// admitWrite reads the form, and counts it.
func (v *visit) admitWrite() error {
	r := v.c.Request
	if r.Body = http.MaxBytesReader(v.c.Writer, r.Body, maxForm); r.ParseForm() != nil {
		return fault.New(fault.TooLarge, "The form could not be read. It must be at most %d KB.", maxForm>>10)
	}
	for name, values := range r.PostForm {
		if text := strings.Join(values, " "); !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
			return fault.OnField(fault.Invalid, strings.ToValidUTF8(name, "?"), "must be UTF-8 text")
		}
	}
	v.typed = r.PostForm
	return v.limitWrites()
}

func faultOf(err error) *fault.Error {
	known, _ := errors.AsType[*fault.Error](err)
	return known
}

type errorPage struct {
	*visit
	Message string
}

// fail shows a fault's text. Any other error goes to the log.
func (v *visit) fail(err error) {
	if errors.Is(err, errSignIn) {
		v.c.Redirect(http.StatusSeeOther, "/sign-in?next="+url.QueryEscape(v.wanted()))
		return
	}
	if v.problem = faultOf(err); v.problem == nil {
		_ = v.c.Error(err) // Observe logs it
		v.problem = fault.New(fault.Internal, "Something went wrong on the server. Request ID: %s", rest.RequestID(v.c))
	}
	if v.c.Writer.Written() {
		return
	}
	status, message := v.status(), sentence(v.problem)
	v.problem = nil
	if err := v.render(status, "error", errorPage{v, message}); err != nil {
		rest.Fail(v.c, err)
	}
}

func (v *visit) status() int {
	if v.problem == nil {
		return http.StatusOK
	}
	return rest.StatusOf(v.problem.Code)
}

// forScript has a handler's errors answered in JSON.
func forScript(serve handler) handler {
	return func(v *visit) error {
		if err := serve(v); err != nil {
			rest.Fail(v.c, err)
		}
		return nil
	}
}

// wanted is where to return after signing in: this page, or the one that a form was on.
func (v *visit) wanted() string {
	if v.c.Request.Method == http.MethodGet {
		return v.c.Request.URL.RequestURI()
	}
	if from, err := url.Parse(v.c.Request.Referer()); err == nil {
		return localPath(from.RequestURI(), "/")
	}
	return "/"
}

// cameFrom is the page that a button was on, for one that several pages have.
func (v *visit) cameFrom(fallback string) string { return localPath(v.text("back"), fallback) }

// localPath refuses whatever a browser could read as another site's address.
func localPath(path, fallback string) string {
	if !strings.HasPrefix(path, "/") || strings.HasPrefix(path, "//") || strings.ContainsRune(path, '\\') || strings.ContainsFunc(path, unicode.IsControl) || len(path) > 1000 {
		return fallback
	}
	return path
}

// done ends a write: unless it failed, the next page says what happened.
func (v *visit) done(err error, to, message string) error {
	return v.doneWith(err, to, flash{Text: message})
}

func (v *visit) doneWith(err error, to string, news flash) error {
	if err != nil {
		return err
	}
	if news != (flash{}) {
		v.setCookie(flashCookie, news.Secret+"\n"+news.Text, time.Minute)
	}
	return v.redirect(to)
}

func (v *visit) redirect(to string) error {
	v.c.Redirect(http.StatusSeeOther, to)
	return nil
}

// withID runs a write on the numbered thing that the path names.
func withID(thing string, write func(v *visit, id int64) error) handler {
	return func(v *visit) error {
		id, err := rest.PathID(v.c, "id", thing)
		if err != nil {
			return err
		}
		return write(v, id)
	}
}
