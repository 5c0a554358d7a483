// Package api is Tend's HTTP interface. Each surface is a package below it.
package api

import (
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"

	"tend/activities"
	"tend/api/accounts"
	"tend/api/assistant"
	"tend/api/calendars"
	"tend/api/cases"
	"tend/api/meds"
	"tend/api/patterns"
	"tend/api/rest"
	"tend/api/slack"
	"tend/internal/fault"
	"tend/internal/outside/llm"
	"tend/internal/outside/ntfy"
	"tend/models"
)

// Config is what the API works with.
type Config struct {
	Store          *models.Store
	Log            *slog.Logger
	Limits         *rest.Limits // nil for none
	Origins        []string     // in lower case
	TrustedProxies []string
	Bot            *slack.Bot
	Push           *ntfy.Server // nil when not set up
	Family         *activities.Family
	LLM            *llm.Provider // nil when not set up
	PublicURL      string
	// Stopping is closed when open streams should end.
	Stopping <-chan struct{}
	Metrics  http.Handler
	// Temporal and Workers are the checks behind /readyz.
	Temporal, Workers Check
}

func init() { gin.SetMode(gin.ReleaseMode) }

// New returns the router.
func New(config Config) (*gin.Engine, error) {
	engine := gin.New()
	engine.HandleMethodNotAllowed = true
	engine.RedirectTrailingSlash = false // its redirect would skip the middleware
	engine.RemoteIPHeaders = []string{"X-Forwarded-For"}
	if err := engine.SetTrustedProxies(config.TrustedProxies); err != nil {
		return nil, err
	}
	sessions := rest.Sessions{Store: config.Store}
	engine.Use(rest.Observe(config.Log), rest.CORS(config.Origins).Gin, rest.Handler(sessions.Identify).Gin)
	if config.Limits != nil {
		engine.Use(rest.Handler(config.Limits.Check).Gin)
	}
	engine.Use(rest.Handler(rest.CleanURL).Gin)
	engine.NoRoute(func(c *gin.Context) {
		rest.Fail(c, fault.New(fault.NotFound, "There is no such route. /openapi.json lists them."))
	})
	engine.NoMethod(func(c *gin.Context) {
		rest.Fail(c, fault.New(fault.MethodNotAllowed, "This route takes %s.", c.Writer.Header().Get("Allow")))
	})

	routes := rest.NewRoutes(engine)
	mountHealth(routes, config)
	mountOverdue(routes, config.Store)
	routes.GET("/openapi.json", serveDocument)
	accounts.Mount(routes, sessions, config.Push, config.PublicURL)
	assistant.Mount(routes, &assistant.Assistant{Store: config.Store, Provider: config.LLM, Log: config.Log, Stopping: config.Stopping})
	cases.Mount(routes, sessions, config.Stopping)
	meds.Mount(routes, config.Store)
	patterns.Mount(routes, config.Store)
	calendars.Mount(routes, config.Family, config.PublicURL, config.Stopping)
	config.Bot.Mount(routes)
	return engine, nil
}
