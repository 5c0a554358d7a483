// Package apirig is what the tests of every API surface share: the real router on a real database,
// people to call it as, and the steps that workflows would take. It may touch any store and any
// activity, starts no Temporal, and reaches only fakes on loopback.
package apirig

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/stretchr/testify/require"

	"tend/activities"
	"tend/api"
	slackbot "tend/api/slack"
	"tend/internal/outside/feed"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/testdb"
)

type object = apitest.Object

// Rig is the real router on a real database, with a clock that tests move.
type Rig struct {
	apitest.Client // with no token
	DB             *testdb.DB
	Clock          *testdb.Clock
	Config         api.Config
	Router         *gin.Engine
	// Worker is what Activities works with. A test may change its channels at any time.
	Worker activities.Config
}

// Option changes a rig before its router is made.
type Option func(*Rig)

// New starts on a Saturday morning in Chicago, and makes the test parallel.
func New(t testing.TB, options ...Option) *Rig {
	if test, ok := t.(*testing.T); ok {
		test.Parallel()
	}
	r := &Rig{DB: testdb.Open(t), Clock: &testdb.Clock{}}
	r.At("2026-05-23T07:00:00-05:00")
	up := func(context.Context) error { return nil }
	r.Config = api.Config{PublicURL: "https://tend.example", Log: slog.New(slog.DiscardHandler), Bot: &slackbot.Bot{}, Metrics: http.NotFoundHandler(), Temporal: up, Workers: up}
	for _, option := range options {
		option(r)
	}
	r.DB.Now = r.Clock.Now
	services := &activities.CalendarServices{Store: r.DB.Calendars, Now: r.DB.DB.Clock, Log: r.Config.Log, Feeds: feed.New(true)}
	r.Config.Store, r.Config.Calendars = r.DB.Store, services
	r.Config.Bot.Store, r.Config.Bot.Calendars = r.DB.Store, services
	r.Worker = activities.Config{
		Stores: r.DB.Domains, Log: r.Config.Log, Slack: r.Config.Bot.Client, LLM: r.Config.LLM, Calendars: services, PublicURL: r.Config.PublicURL,
	}
	var err error
	r.Router, err = api.New(r.Config)
	require.NoError(t, err)
	server := httptest.NewServer(r.Router)
	t.Cleanup(server.Close)
	r.Client = apitest.Client{T: t, URL: server.URL}
	return r
}

// Activities returns those of a worker that has just started.
func (r *Rig) Activities() *activities.Set { return activities.New(r.Worker) }

// At sets the clock to an RFC 3339 time.
func (r *Rig) At(time string) { r.Clock.Set(testdb.Time(time)) }

// With returns base with some fields changed. A nil removes its field.
func With(base object, changes object) object {
	merged := object{}
	for _, part := range []object{base, changes} {
		for key, value := range part {
			if merged[key] = value; value == nil {
				delete(merged, key)
			}
		}
	}
	return merged
}

// Queries counts the SQL statements that do causes.
func (r *Rig) Queries(do func()) int64 {
	before := r.DB.DB.Statements()
	do()
	require.Greater(r.T, r.DB.DB.Statements(), before)
	return r.DB.DB.Statements() - before
}
