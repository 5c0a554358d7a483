// Package webtest runs the pages and the API on a real database, and visits them as a browser does. Only tests import it.
package webtest

import (
	"log/slog"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/activities"
	"tend/api"
	"tend/api/slack"
	"tend/api/web"
	"tend/internal/outside/feed"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/testdb"
)

// Rig is the real pages and API on a real database, with a clock that tests move and no Temporal.
type Rig struct {
	apitest.Client
	DB    *testdb.DB
	Clock *testdb.Clock

	config api.Config
}

// TemporalUI is the address that the pages are given.
const TemporalUI = "http://temporal.example/namespaces/default"

// New starts on a Saturday morning in Chicago.
func New(t *testing.T, options ...func(*web.Config)) *Rig {
	t.Parallel()
	r := &Rig{DB: testdb.Open(t), Clock: &testdb.Clock{}}
	r.Clock.Set(testdb.Time("2026-05-23T07:00:00-05:00"))
	r.DB.Now = r.Clock.Now
	server := httptest.NewUnstartedServer(nil)
	log := slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelError}))
	config := web.Config{TemporalUI: TemporalUI, Config: api.Config{
		Store: r.DB.Store, Log: log, Bot: &slack.Bot{}, PublicURL: "http://" + server.Listener.Addr().String(),
		Calendars: &activities.CalendarServices{Store: r.DB.Calendars, Now: r.Clock.Now, Log: log, Feeds: feed.New(true)},
	}}
	for _, option := range options {
		option(&config)
	}
	r.config = config.Config
	router, err := api.New(config.Config)
	require.NoError(t, err)
	server.Config.Handler, err = web.New(config, router)
	require.NoError(t, err)
	server.Start()
	t.Cleanup(server.Close)
	r.Client = apitest.Client{T: t, URL: server.URL}
	return r
}
