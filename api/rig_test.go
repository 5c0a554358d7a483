package api_test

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
	"tend/api/rest"
	"tend/api/slack"
	"tend/internal/auth"
	"tend/internal/outside/feed"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
)

type object = apitest.Object

// rig is the real router on a real database, with a clock that tests move and no Temporal.
type rig struct {
	apitest.Client // with no token
	db             *testdb.DB
	clock          *testdb.Clock
	config         api.Config
	family         *activities.Family
	router         *gin.Engine
}

// newRig starts on a Saturday morning in Chicago.
func newRig(t testing.TB, options ...func(*rig)) *rig {
	if test, ok := t.(*testing.T); ok {
		test.Parallel()
	}
	r := &rig{db: testdb.Open(t), clock: &testdb.Clock{}, family: &activities.Family{Feeds: feed.New(true)}}
	r.at("2026-05-23T07:00:00-05:00")
	r.db.Now = r.clock.Now
	up := func(context.Context) error { return nil }
	r.config = api.Config{Store: r.db.Store, PublicURL: "https://tend.example", Log: slog.New(slog.DiscardHandler), Bot: &slack.Bot{}, Metrics: http.NotFoundHandler(), Temporal: up, Workers: up}
	for _, option := range options {
		option(r)
	}
	r.family.Store, r.family.Log, r.config.Family, r.config.Bot.Family = r.db.Store, r.config.Log, r.family, r.family
	var err error
	r.router, err = api.New(r.config)
	require.NoError(t, err)
	server := httptest.NewServer(r.router)
	t.Cleanup(server.Close)
	r.Client = apitest.Client{T: t, URL: server.URL}
	return r
}

func (r *rig) at(time string) { r.clock.Set(testdb.Time(time)) }

// person is an account and a client whose token lasts as long as any test.
type person struct {
	apitest.Client
	*accounts.User
}

func (r *rig) person(name string, role accounts.Role) person {
	user := r.db.AddUser(name, role, "America/Chicago")
	claims := auth.Claims{Role: string(role)}
	claims.Subject = user.ID
	token, err := r.db.Key.Sign(claims, r.clock.Now(), 1000*auth.SessionLength)
	require.NoError(r.T, err)
	return person{r.As(token), user}
}

func (r *rig) patient(name string) person { return r.person(name, accounts.RoleUser) }

// advance does what a person's Dose workflows would do at the given time.
func (r *rig) advance(p person, time string) {
	r.at(time)
	r.db.TakeDoseSteps(nil, p.ID)
}

// addMedication adds 10 mg at each of the given times, labelled by its time.
func (p person) addMedication(name string, times ...string) apitest.Response {
	p.T.Helper()
	reminders := rest.Map(times, func(time string) object { return object{"label": time, "time": time} })
	return p.Post("/api/medications", object{"name": name, "dose": 10, "unit": "mg", "reminders": reminders}).Want(201)
}

// dosePath is the URL of one of today's doses, counted from 0.
func (p person) dosePath(n string) string {
	p.T.Helper()
	return "/api/doses/" + p.Get("/api/doses").Want(200).Str("doses."+n+".id")
}

func with(base object, changes object) object {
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

// queries counts the SQL statements that do causes.
func (r *rig) queries(do func()) int64 {
	before := r.db.DB.Statements()
	do()
	require.Greater(r.T, r.db.DB.Statements(), before)
	return r.db.DB.Statements() - before
}
