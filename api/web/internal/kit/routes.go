package kit

import (
	"io/fs"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/models/accounts"
)

// Handler answers a visit, or returns the error to show.
type Handler func(*Visit) error

// Routes is a place to add one package's pages, behind a guard.
type Routes struct {
	site      *Site
	templates templates
	guard     Handler
}

// Routes takes a package's folders "templates" and, if it has one, "assets". Anyone may open what is added to the result.
func (s *Site) Routes(files fs.FS) Routes {
	s.assets.add(files)
	return Routes{s, s.parse(files), func(*Visit) error { return nil }}
}

// SignedIn lets in any account.
func (r Routes) SignedIn() Routes { return r.For("") }

// For lets in the accounts that have a role.
func (r Routes) For(role accounts.Role) Routes {
	r.guard = signedIn(role)
	return r
}

// Page adds a page to read.
func (r Routes) Page(path string, show Handler) { r.site.engine.GET(path, r.serve(show)) }

// Form adds a write. If it is refused, again shows its page with the reason and what was typed.
func (r Routes) Form(path string, write, again Handler) {
	r.site.engine.POST(path, r.serve(func(v *Visit) error {
		err := v.AdmitWrite()
		if err == nil {
			err = write(v)
		}
		if v.problem = FaultOf(err); v.problem == nil || v.Gin.Writer.Written() {
			return err
		}
		return again(v)
	}))
}

// Script adds a write that a page's script sends. The handler reads and limits it, and its errors are answered in JSON.
func (r Routes) Script(path string, write Handler) {
	r.site.engine.POST(path, r.serve(func(v *Visit) error {
		if err := write(v); err != nil {
			rest.Fail(v.Gin, err)
		}
		return nil
	}))
}

// AssetAtRoot also serves an asset at /name.
func (r Routes) AssetAtRoot(name string) {
	r.site.engine.GET("/"+name, func(c *gin.Context) { r.site.assets.send(c, name) })
}

func (r Routes) serve(handle Handler) gin.HandlerFunc {
	return func(c *gin.Context) {
		v := r.newVisit(c)
		for _, step := range []Handler{(*Visit).checkRequest, (*Visit).identify, r.guard, handle} {
			if err := step(v); err != nil {
				v.fail(err)
				return
			}
		}
	}
}

// WithID runs a handler on the numbered thing that the path names.
func WithID(thing string, handle func(v *Visit, id int64) error) Handler {
	return func(v *Visit) error {
		id, err := rest.PathID(v.Gin, "id", thing)
		if err != nil {
			return err
		}
		return handle(v, id)
	}
}
