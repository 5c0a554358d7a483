package workflows_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tend/internal/outside/llm"
	"tend/internal/prompt"
	"tend/internal/testkit/fakellm"
	"tend/models/accounts"
	"tend/models/assistant"
)

type memoryRig struct {
	*rig
	provider *fakellm.Server
	ann      *accounts.User
}

func newMemoryRig(t *testing.T) *memoryRig {
	r := &memoryRig{rig: newRig(t, "2026-05-23T12:00:00Z"), provider: fakellm.Start(t)}
	r.config.LLM, r.ann = llm.New(r.provider.Config()), r.db.AddUser("ann", accounts.RoleUser, "UTC")
	return r
}

// say records a chat turn with memory on.
func (r *memoryRig) say(message string) {
	turn, err := r.db.Assistant.NewTurn(r.ann.ID, assistant.ChatInput{Message: &message, UseMemory: true})
	require.NoError(r, err)
	call, err := r.db.Assistant.StartTurn(r.Context(), turn, prompt.Prompt{Model: r.db.Models.Chat(turn.Model)})
	require.NoError(r, err)
	require.NoError(r, r.db.Assistant.EndTurn(r.Context(), turn, call, "Noted", prompt.Usage{}))
}

func (r *memoryRig) facts() []string {
	return r.db.Column("SELECT content FROM memories WHERE kind <> 0 AND superseded_at IS NULL ORDER BY id")
}

func modelSays(text string) fakellm.Script {
	return fakellm.Script{Tokens: []string{text}, Usage: &fakellm.Usage{In: 200, Out: 30}}
}

func livesIn(place string) fakellm.Script {
	return modelSays(`{"facts":[{"subject":"user","predicate":"lives_in","object":"` + place + `"}]}`)
}

func TestExtractionRetriesAndKeepsOnlyValidFactsOnce(t *testing.T) {
	r := newMemoryRig(t)
	r.provider.Then(fakellm.Whole, fakellm.Script{Status: 500}, modelSays("Sorry, I can't."), fakellm.Script{Status: 429}, modelSays(`{"facts":[
		{"subject":"user","predicate":"works_at","object":"Acme","confidence":0.9},
		{"subject":"I","predicate":"works_at","object":"acme"},
		{"subject":"user","predicate":"takes","object":"warfarin"}]}`))
	r.say("I work at Acme")
	r.runUntil("2026-05-24T12:00:00Z")
	require.Equal(t, []string{"User works at Acme"}, r.facts())
	require.Equal(t, []string{"0", "200", "0", "200"}, r.db.Column("SELECT tokens_in FROM model_calls WHERE purpose = 'extraction' ORDER BY id"))

	state, err := r.acts().Assistant.ExtractFacts(t.Context(), 1)
	require.NoError(t, err)
	require.Zero(t, state.NextAt)
	require.Len(t, r.provider.Requests(fakellm.Whole), 4, "a repeat of the activity makes no call")
}

func TestExtractionGivesUp(t *testing.T) {
	for calls, script := range map[int]fakellm.Script{8: {Status: 503}, 3: modelSays("No JSON from me")} {
		t.Run(fmt.Sprint("after ", calls), func(t *testing.T) {
			r := newMemoryRig(t)
			r.provider.Then(fakellm.Whole, slices.Repeat([]fakellm.Script{script}, 20)...)
			r.say("I work at Acme")
			r.runUntil("2026-05-30T12:00:00Z")
			require.Len(t, r.provider.Requests(fakellm.Whole), calls)
			require.Empty(t, r.db.Column("SELECT id FROM turns WHERE extract_at IS NOT NULL"))
		})
	}
}

func TestALateExtractionDoesNotUndoANewerFact(t *testing.T) {
	r := newMemoryRig(t)
	r.provider.Then(fakellm.Whole, fakellm.Script{Status: 500}, livesIn("Rome"), livesIn("Paris"))
	r.say("I live in Paris")
	r.at("2026-05-23T12:00:01Z", func() { r.say("No, I have moved to Rome") })
	r.runUntil("2026-05-23T13:00:00Z")
	require.Equal(t, []string{"User lives in Rome"}, r.facts())
	require.Equal(t, []string{"Paris"}, r.db.Column("SELECT object FROM memories WHERE superseded_at IS NOT NULL"))
}

func TestWhatIsErasedDuringAnExtractionStaysErased(t *testing.T) {
	for name, erase := range map[string]func(*memoryRig) error{
		"everything": func(r *memoryRig) error { return r.db.Assistant.EraseMemory(r.Context(), r.ann.ID) },
		"the fact":   func(r *memoryRig) error { return r.db.Assistant.EraseFact(r.Context(), r.ann.ID, 1) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newMemoryRig(t)
			require.NoError(t, r.db.Assistant.UpsertFacts(t.Context(), r.ann.ID, assistant.FactsInput{Facts: []assistant.FactInput{
				{Subject: new("user"), Predicate: new("lives_in"), Object: new("Paris")},
			}}))
			script := livesIn("Paris")
			script.Hold = make(chan struct{})
			r.provider.Then(fakellm.Whole, script)
			r.say("I live in Paris")
			go func() {
				defer close(script.Hold)
				assert.Eventually(t, func() bool { return len(r.provider.Requests(fakellm.Whole)) == 1 }, time.Minute, time.Millisecond)
				assert.NoError(t, erase(r))
			}()
			r.runUntil("2026-05-23T13:00:00Z")
			require.Empty(t, r.db.Column("SELECT content FROM memories"))
			require.Equal(t, []string{"30"}, r.db.Column("SELECT tokens_out FROM model_calls WHERE purpose = 'extraction'"))
		})
	}
}

func TestExtractionAndEmbeddingAreRebuiltFromTheDatabase(t *testing.T) {
	r := newMemoryRig(t)
	r.db.Models.Embedding = "small"
	r.provider.Then(fakellm.Whole, livesIn("Paris"))
	r.provider.Then(fakellm.Embeddings, fakellm.Script{Status: 500})
	r.say("I live in Paris")
	r.db.Column("DELETE FROM outbox")
	_, err := r.db.DB.Resume(t.Context(), "a new namespace")
	require.NoError(t, err)
	require.ElementsMatch(t, []string{"extraction", "embedding", "housekeeping"}, r.db.Column("SELECT topic FROM outbox"))
	r.runUntil("2026-05-23T13:00:00Z")
	require.Equal(t, []string{"User lives in Paris"}, r.facts())
	require.Len(t, r.db.Column("SELECT memory_id FROM memory_vectors"), 2)
}

func TestEmbeddingGoesInBatchesAndEnds(t *testing.T) {
	r := newMemoryRig(t)
	r.db.Models.Embedding = "small"
	upsert := func(n int) {
		var in assistant.FactsInput
		for i := range n {
			in.Facts = append(in.Facts, assistant.FactInput{Subject: new("user"), Predicate: new("likes"), Object: new(fmt.Sprint("thing ", i))})
		}
		require.NoError(t, r.db.Assistant.UpsertFacts(t.Context(), r.ann.ID, in))
	}
	r.provider.Then(fakellm.Embeddings, slices.Repeat([]fakellm.Script{{Status: 404}}, 8)...)
	upsert(1)
	r.at("2026-05-24T12:00:00Z", func() {
		assert.Empty(t, r.db.Column("SELECT memory_id FROM memory_vectors"))
		upsert(70)
	})
	r.runUntil("2026-05-25T12:00:00Z")
	require.Len(t, r.provider.Requests(fakellm.Embeddings), 8+3)
	require.Len(t, r.db.Column("SELECT memory_id FROM memory_vectors"), 70)
	require.Empty(t, r.db.Column("SELECT user_id FROM assistant_profiles WHERE embed_at IS NOT NULL"))
}

func TestARepeatedSignalStartsNoSecondExtraction(t *testing.T) {
	r := newMemoryRig(t)
	r.say("I live in Paris")
	turn, _, err := r.db.Assistant.StartExtraction(t.Context(), 1)
	require.NoError(t, err)
	require.NotNil(t, turn)
	state, err := r.acts().Assistant.ExtractFacts(t.Context(), 1)
	require.NoError(t, err)
	require.True(t, state.NextAt.After(r.now()))
	require.Empty(t, r.provider.Requests(fakellm.Whole))
}
