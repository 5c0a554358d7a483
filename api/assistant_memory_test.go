package api_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/apitest"
	"tend/internal/testkit/fakellm"
)

func TestMemoryAnswersQuestionsInPlainWords(t *testing.T) {
	r := newChatRig(t)
	r.ann.upsert(
		ownFact("works_at", "Acme"), with(ownFact("worked_at", "Initech"), object{"confidence": 0.9}), ownFact("lives_in", "São Paulo"),
		ownFact("owns", "a red bicycle"), ownFact("speaks_language", "Portuguese"), ownFact("reports_to", "Dana"), ownFact("likes", "running"),
		ownFact("knows", "The Who"), ownFact("learning", "日本語の文法"), ownFact("interested_in", "Балет"), ownFact("uses", "हिन्दी"),
		object{"subject": "Will", "predicate": "works_at", "object": "Globex", "confidence": 1},
	).Is("@this", `{"success":true,"upserted":12}`)
	r.ann.tell("Where do I work?")
	for question, want := range map[string]string{
		"Where do I work?": "User works at Acme", "who is my employer": "User works at Acme", "my previous job": "User worked at Initech",
		"Does he work at Globex?": "Will works at Globex", "Where do I live?": "User lives in São Paulo", "SAO": "User lives in São Paulo",
		"What do I own?": "User owns a red bicycle", "bicycles": "User owns a red bicycle", "Which languages do I speak?": "User speaks Portuguese",
		"Who's my boss?": "User reports to Dana", "runs": "User likes running", "the who": "User knows The Who", "Will": "Will works at Globex",
		"文法": "User is learning 日本語の文法", "БАЛЕТ": "User is interested in Балет", "हिन्दी": "User uses हिन्दी",
	} {
		require.Equal(t, want, r.ann.search(question).Str("results.0.content"), question)
	}
	r.ann.search("work").Has(`{"total_available":4,"results.3.metadata.fact_type":"message","results.3.metadata.session_id":%q}`, chatSession)
	r.admin.search("work").Has(`{"count":0,"total_available":0,"results":[]}`)
}

func TestMemoryQueriesAreJustText(t *testing.T) {
	r := newChatRig(t)
	r.ann.upsert(ownFact("likes", "tea"), ownFact("owns", "boat"))
	for _, query := range []string{`"tea`, `tea*`, `NOT tea`, `-tea`, `!tea & x | y`, `words:tea`, `tea:*`, `NEAR(tea, 2)`, `tea'); --`, `^tea\`, `tea ? @x %_`} {
		r.ann.search(query).Is("results.#.content", `["User likes tea"]`)
	}
	for _, query := range []string{`"`, `*`, `()`, "🙂", "\u0301", "\u093f", "½", "ᲀ", strings.Repeat("é", 500), r.ann.ID, strings.ReplaceAll(r.ann.ID, "-", "") + "0"} {
		r.ann.search(query).Has(`{"count":0}`)
	}
}

func TestMemoryRanksByConfidenceAndRecency(t *testing.T) {
	r := newChatRig(t)
	r.ann.upsert(ownFact("likes", "old tea"))
	r.clock.Add(100 * 24 * time.Hour)
	r.ann.upsert(with(ownFact("likes", "sure tea"), object{"confidence": 1}), ownFact("likes", "new tea"), with(ownFact("likes", "doubtful tea"), object{"confidence": 0}))
	r.ann.search("tea").Has(`{"results.#.content":["User likes sure tea","User likes new tea","User likes old tea","User likes doubtful tea"],"results.0.score":1}`)
	r.ann.Get("/api/v1/memory/search?limit=2").Want(200).Has(`{"results.#.content":["User likes doubtful tea","User likes new tea"],"query":"","count":2,"total_available":4}`)
}

func TestMemoryFindsAnOldFactAmongManyNewerMatches(t *testing.T) {
	r := newChatRig(t)
	r.ann.upsert(ownFact("works_at", "Acme"))
	var others []object
	for i := range 100 {
		others = append(others, object{"subject": fmt.Sprint("Person ", i), "predicate": "works_at", "object": "Globex"})
	}
	r.ann.upsert(others...)
	r.ann.search("Where do I work?").Has(`{"results.0.content":"User works at Acme","total_available":101}`)
	r.ann.search("Where does person 3 work?").Has(`{"results.0.content":"Person 3 works at Globex"}`)
}

func TestTheSameMemoryTwiceIsOne(t *testing.T) {
	r := newChatRig(t)
	first := with(ownFact("likes", "green tea"), object{"confidence": 0.9, "source_message_id": "m1", "metadata": object{"session_id": "s1", "more": []int{1}}})
	r.ann.upsert(first)
	require.Equal(t, map[int]int{200: 8}, apitest.Statuses(apitest.Together(8, func(int) apitest.Response {
		return r.ann.Post("/api/v1/memory/upsert", object{"facts": []object{{"subject": "User", "predicate": "likes", "object": " Green  TEA"}}})
	})))
	r.ann.Get("/api/v1/memory/facts").Has(`{"total":1,"facts.0.confidence":0.9,"facts.0.source_message_id":"m1","facts.0.metadata":{"session_id":"s1","more":[1]}}`)
	r.ann.upsert(with(first, object{"confidence": 0.2}))
	r.ann.search("tea").Has(`{"results.#.metadata.confidence":[0.2],"results.0.metadata.session_id":"s1"}`)
}

func TestANewMemorySupersedesTheOld(t *testing.T) {
	r := newChatRig(t)
	r.ann.upsert(ownFact("lives_in", "Paris"), ownFact("likes", "olives"), ownFact("likes", "figs"), object{"subject": "Mum", "predicate": "lives_in", "object": "Oslo"})
	r.clock.Add(time.Hour)
	r.ann.upsert(ownFact("lives_in", "Rome"), ownFact("dislikes", "Olives"))
	r.ann.Get("/api/v1/memory/facts").Has(`{"facts.#.object":["Olives","Rome","Oslo","figs","olives","Paris"],"facts.3.superseded_at":null,
		"facts.5.created_at":"2026-05-23T12:00:00Z","facts.5.superseded_at":"2026-05-23T13:00:00Z"}`)
	r.ann.search("Paris olives").Has(`{"results.#.content":["User dislikes Olives"],"total_available":1}`)
	r.ann.upsert(ownFact("lives_in", "Paris"))
	r.ann.search("Where do I live?").Is("results.#.content", `["User lives in Paris","Mum lives in Oslo"]`)
}

func TestErasingAMemoryErasesTheTurnsThatToldIt(t *testing.T) {
	r := newChatRig(t)
	r.provider.Then(fakellm.Whole, findsFact("works_at", "Acme"), findsFact("likes", "tea"))
	r.ann.tell("I work at Acme")
	r.ann.tell("I like tea")
	r.work()
	path := "/api/v1/memory/facts/" + r.ann.search("Acme").Str("results.0.metadata.fact_id")
	r.admin.Delete(path).Want(404)
	r.ann.Delete(path).Want(204)
	r.ann.Delete(path).Want(404)
	r.ann.tell("Where do I work?")
	require.NotContains(t, r.prompt().Text(), "Acme")
	require.Contains(t, r.prompt().Text(), "I like tea")

	r.provider.Then(fakellm.Whole, findsFact("works_at", "Acme"))
	r.work()
	r.ann.search("Acme").Has(`{"count":1}`) // a turn that began after the erasure may teach it again
}

func TestMemoryErasedDuringAReplyStaysErased(t *testing.T) {
	for _, path := range []string{"/api/v1/memory", "/api/v1/memory/facts/1"} {
		t.Run(path, func(t *testing.T) {
			r := newChatRig(t)
			r.ann.upsert(ownFact("works_at", "Acme"))
			r.admin.upsert(ownFact("works_at", "Acme"))
			hold := make(chan struct{})
			r.provider.Then(fakellm.Streamed, fakellm.Script{Tokens: []string{"Noted"}, Hold: hold})
			r.provider.Then(fakellm.Whole, findsFact("works_at", "ACME"))
			events, _ := r.ann.startChat(object{"message": "I work at Acme", "useMemory": true})
			<-events
			r.ann.Delete(path).Want(204)
			close(hold)
			require.Equal(t, "usage done", hearOut(events).names())
			r.work()
			r.ann.Get("/api/v1/memory/search").Has(`{"count":0}`)
			require.Empty(t, r.db.Column("SELECT id FROM turns"))
			r.admin.search("Acme").Has(`{"count":1}`)
		})
	}
}

func TestMemoryBlendsInEmbeddings(t *testing.T) {
	r := newChatRig(t, withEmbeddings)
	r.price("text-embedding-3-small", object{"input_per_mtok": 1, "output_per_mtok": 0})
	r.ann.upsert(ownFact("owns", "a beagle"), ownFact("owns", "a Volvo"))
	r.work()
	r.ann.search("puppy").Is("results.#.content", `["User owns a beagle"]`)
	r.admin.search("puppy").Has(`{"count":0}`)
	r.metrics("").Has(`{"kpis.total_messages":3,"kpis.chat_messages":0,"kpis.total_cost_usd":0.00004}`)

	r.provider.Then(fakellm.Embeddings, fakellm.Script{Status: 500}, fakellm.Script{Hold: make(chan struct{})})
	r.ann.search("puppy Volvo").Is("results.#.content", `["User owns a Volvo"]`)
	r.ann.tell("A provider that never embeds this holds up no chat")
}

func TestErasingAnAccountErasesItsMemoryAndUsage(t *testing.T) {
	r := newChatRig(t, withEmbeddings)
	r.ann.upsert(ownFact("lives_in", "Paris"), ownFact("lives_in", "Zanzibar"))
	r.ann.tell("Zanzibar is warm")
	r.work()
	tables := []string{"assistant_profiles", "model_calls", "usage_days", "turns", "memories", "memory_sources", "memory_vectors"}
	if r.db.Source.URL == "" {
		tables = append(tables, "memories_fts_data WHERE instr(block, CAST('zanzibar' AS BLOB))")
	}
	for _, table := range tables {
		require.NotEmpty(t, r.db.Column("SELECT 1 FROM "+table), table)
	}
	if r.db.Source.URL == "" {
		r.db.Column("PRAGMA foreign_keys = on; DELETE FROM users")
	} else {
		r.db.Column("DELETE FROM users")
	}
	for _, table := range tables {
		require.Empty(t, r.db.Column("SELECT 1 FROM "+table), table)
	}
}
