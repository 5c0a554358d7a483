package assistant_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/api/rest"
	"tend/internal/input"
	"tend/internal/outside/llm"
	"tend/internal/testkit/apirig"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/fakellm"
	"tend/models/accounts"
)

type object = apitest.Object

const chatSession = "session-20260523-120000-a1b2"

// chatRig is a rig with a provider, on which gpt-4o-mini costs $0.15 in, $0.075 cached and $0.60 out.
type chatRig struct {
	*apirig.Rig
	provider   *fakellm.Server
	ann, admin apirig.Person
}

func newChatRig(t testing.TB, options ...apirig.Option) *chatRig {
	provider := fakellm.Start(t)
	r := apirig.New(t, append([]apirig.Option{func(r *apirig.Rig) { r.Config.LLM = llm.New(provider.Config()) }}, options...)...)
	c := &chatRig{r, provider, r.Patient("ann"), r.Person("admin", accounts.RoleAdmin)}
	c.price("gpt-4o-mini", object{"input_per_mtok": 0.15, "output_per_mtok": 0.6, "cached_input_per_mtok": 0.075})
	return c
}

func withEmbeddings(r *apirig.Rig) { r.DB.Models.Embedding = "text-embedding-3-small" }

func (r *chatRig) price(model string, rates object) apitest.Response {
	return r.admin.Post("/api/v1/admin/models/pricing", apirig.With(rates, object{"model": model})).Want(200)
}

func (r *chatRig) metrics(query string) apitest.Response {
	return r.admin.Get("/api/v1/admin/metrics" + query).Want(200)
}

// prompt is the last that a chat sent.
func (r *chatRig) prompt() fakellm.Request { return r.provider.Last(fakellm.Streamed) }

// work does what the workflows would do now.
func (r *chatRig) work() {
	acts := r.Activities().Assistant
	for _, subject := range r.DB.Column("SELECT id FROM turns WHERE extract_at IS NOT NULL ORDER BY id") {
		id, err := input.ParseID(subject)
		require.NoError(r.T, err)
		_, err = acts.ExtractFacts(r.T.Context(), id)
		require.NoError(r.T, err)
	}
	for _, id := range r.DB.Column("SELECT user_id FROM assistant_profiles") {
		for next := r.Clock.Now(); !next.IsZero(); {
			var err error
			next, err = acts.EmbedMemories(r.T.Context(), id)
			require.NoError(r.T, err)
		}
	}
}

// heard is the events of a chat.
type heard []apitest.Event

func (h heard) names() string {
	return strings.Join(rest.Map(h, func(e apitest.Event) string { return e.Name }), " ")
}

// data is the JSON of the last event with a name.
func (h heard) data(name string) (raw string) {
	for _, event := range h {
		if event.Name == name {
			raw = event.Data.Raw
		}
	}
	return raw
}

func hearOut(events <-chan apitest.Event) (all heard) {
	for event := range events {
		all = append(all, event)
	}
	return all
}

func startChat(p apirig.Person, body object) (<-chan apitest.Event, func()) {
	p.T.Helper()
	return p.Stream("POST", "/api/v1/chat", body)
}

func chatAs(p apirig.Person, body object) heard {
	p.T.Helper()
	events, _ := startChat(p, body)
	return hearOut(events)
}

// tell chats with memory on.
func tell(p apirig.Person, message string) {
	p.T.Helper()
	require.Contains(p.T, chatAs(p, object{"message": message, "useMemory": true, "sessionId": chatSession}).names(), "done")
}

func findsFact(predicate, thing string) fakellm.Script {
	return fakellm.Script{Tokens: []string{`{"facts":[{"subject":"user","predicate":"` + predicate + `","object":"` + thing + `"}]}`}}
}

func soon(t testing.TB, done func() bool) {
	t.Helper()
	require.Eventually(t, done, time.Minute, 5*time.Millisecond)
}
