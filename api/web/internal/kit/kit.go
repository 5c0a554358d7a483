// Package kit is what every domain's pages are made with: routes, the visit, forms, sessions, the menu,
// the layout, and the templates that more than one domain shows. It uses the store only to know who
// is visiting and can be reached, and imports no package of pages.
package kit

import (
	"context"
	"embed"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

//go:embed templates assets
var files embed.FS

// Config is what every page works with.
type Config struct {
	Tokens         rest.Tokens
	Now            func() time.Time
	Settings       *db.Settings
	Reach          func(context.Context, ...*accounts.User) (map[string]messages.Reach, error)
	Log            *slog.Logger
	Limits         *rest.Limits // nil for none
	PublicURL      string
	TrustedProxies []string
}

// Site is the pages' router. Each package adds its pages before the site serves any.
type Site struct {
	config     Config
	engine     *gin.Engine
	api        *gin.Engine
	origins    *http.CrossOriginProtection
	assets     *assets
	menu       []MenuEntry
	guestAreas []guestArea
	taken      []func(*http.Request) bool
}

// NewSite returns a site that will stand in front of an API's router. It has "/", "/more" and the page for a wrong address.
func NewSite(config Config, apiRouter *gin.Engine) (*Site, error) {
	s := &Site{config: config, engine: gin.New(), api: apiRouter, origins: http.NewCrossOriginProtection(), assets: &assets{byName: map[string][]byte{}}}
	// A proxy may change the Host header, which older browsers' Origin is compared with.
	if scheme, after, ok := strings.Cut(config.PublicURL, "://"); ok {
		if err := s.origins.AddTrustedOrigin(scheme + "://" + firstSegment(after)); err != nil {
			return nil, err
		}
	}
	s.engine.RemoteIPHeaders = apiRouter.RemoteIPHeaders
	if err := s.engine.SetTrustedProxies(config.TrustedProxies); err != nil {
		return nil, err
	}
	s.engine.Use(rest.Observe(config.Log), protect)

	anyone := s.Routes(files)
	s.engine.NoRoute(anyone.serve(func(*Visit) error { return fault.New(fault.NotFound, "There is no page at this address.") }))
	s.engine.GET("/assets/:file", s.assets.serve)
	anyone.AssetAtRoot("app-worker.js")
	anyone.Page("/", goHome)
	anyone.SignedIn().Page("/more", showMore)
	return s, nil
}

// TakeFromAPI gives the pages some requests for a path that is otherwise the API's.
func (s *Site) TakeFromAPI(takes func(*http.Request) bool) { s.taken = append(s.taken, takes) }

// Handler serves the pages that have been added, and the API. They are two routers, told apart by a
// path's first segment, so the API never reads a page's cookie and its OpenAPI document stays whole.
func (s *Site) Handler() http.Handler {
	ofAPI, ofPages := firstSegments(s.api), firstSegments(s.engine)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		segment := firstSegment(r.URL.Path)
		isPage := !ofAPI[segment] && (ofPages[segment] || strings.Contains(r.Header.Get("Accept"), "text/html"))
		if isPage || slices.ContainsFunc(s.taken, func(takes func(*http.Request) bool) bool { return takes(r) }) {
			s.engine.ServeHTTP(w, r)
		} else {
			s.api.ServeHTTP(w, r)
		}
	})
}

func firstSegment(path string) string {
	segment, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	return segment
}

func firstSegments(router *gin.Engine) map[string]bool {
	segments := map[string]bool{}
	for _, route := range router.Routes() {
		segments[firstSegment(route.Path)] = true
	}
	return segments
}

// protect allows nothing inline and nothing from another host.
func protect(c *gin.Context) {
	c.Header("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "+
		"connect-src 'self'; worker-src 'self'; manifest-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'")
	c.Header("Referrer-Policy", "same-origin") // an invitation's URL holds a key
	c.Header("Cross-Origin-Opener-Policy", "same-origin")
}
