// Package web serves Tend's pages. They call the same operations as the API, and hold no rules of their own.
package web

import (
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"tend/api"
	"tend/api/rest"
)

// Config is what the pages work with.
type Config struct {
	api.Config
	// TemporalUI is the address of Tend's namespace in the Temporal UI, or empty if that is not known.
	TemporalUI string
}

type site struct {
	Config
	sessions rest.Sessions
	origins  *http.CrossOriginProtection
}

// New puts the pages in front of the API. They are two routers, told apart by a
// path's first segment, so the API never reads a page's cookie and its OpenAPI document stays whole.
func New(config Config, apiRouter *gin.Engine) (http.Handler, error) {
	s := &site{config, rest.Sessions{Store: config.Store}, http.NewCrossOriginProtection()}
	// A proxy may change the Host header, which older browsers' Origin is compared with.
	if scheme, after, ok := strings.Cut(config.PublicURL, "://"); ok {
		if err := s.origins.AddTrustedOrigin(scheme + "://" + firstSegment(after)); err != nil {
			return nil, err
		}
	}
	pages := gin.New()
	pages.RemoteIPHeaders = apiRouter.RemoteIPHeaders
	if err := pages.SetTrustedProxies(config.TrustedProxies); err != nil {
		return nil, err
	}
	pages.Use(rest.Observe(config.Log), protect)
	s.mount(pages)

	ofAPI, ofPages := firstSegments(apiRouter), firstSegments(pages)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		segment := firstSegment(r.URL.Path)
		isPage := !ofAPI[segment] && (ofPages[segment] || strings.Contains(r.Header.Get("Accept"), "text/html"))
		if isPage || s.endsPageSignIn(r) {
			pages.ServeHTTP(w, r)
		} else {
			apiRouter.ServeHTTP(w, r)
		}
	}), nil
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
		"connect-src 'self'; worker-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'")
	c.Header("Referrer-Policy", "same-origin") // an invitation's URL holds a key
	c.Header("Cross-Origin-Opener-Policy", "same-origin")
}
