package assistant_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/api/rest"
	"tend/internal/testkit/apirig"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/fakellm"
)

func TestAssistantInputIsRefusedInAjvsForm(t *testing.T) {
	r := newChatRig(t)
	chat := func(changes object) apitest.Response {
		return r.ann.Post("/api/v1/chat", apirig.With(object{"message": "Hi"}, changes))
	}
	upsert := func(body any) apitest.Response { return r.ann.Post("/api/v1/memory/upsert", body) }
	fact := func(changes object) apitest.Response {
		return upsert(object{"facts": []object{apirig.OwnFact("likes", "tea"), apirig.With(apirig.OwnFact("likes", "figs"), changes)}})
	}
	price := func(changes object) apitest.Response {
		return r.admin.Post("/api/v1/admin/models/pricing", apirig.With(object{"model": "m", "input_per_mtok": 1, "output_per_mtok": 1}, changes))
	}
	search := func(query string) apitest.Response { return r.ann.Get("/api/v1/memory/search?" + query) }
	metrics := func(query string) apitest.Response { return r.admin.Get("/api/v1/admin/metrics?" + query) }
	long := func(n int) string { return strings.Repeat("é", n) }

	chat(object{"message": ""}).Want(400).Has(`{"error":"Validation Error","message":"Request validation failed","code":"VALIDATION_ERROR","validation":[{
		"instancePath":"/message","schemaPath":"#/properties/message/minLength","keyword":"minLength","params":{"limit":1},
		"message":"must NOT have fewer than 1 characters"}]}`)
	fact(object{"confidence": 1.5}).Want(400).Is("validation", `[{"instancePath":"/facts/1/confidence","keyword":"maximum",
		"schemaPath":"#/properties/facts/items/properties/confidence/maximum","params":{"comparison":"<=","limit":1},"message":"must be <= 1"}]`)
	require.Len(t, fact(object{"predicate": "eats"}).Want(400).Get("validation.0.params.allowedValues").Array(), 18)

	for _, c := range []struct {
		answer                apitest.Response
		path, keyword, params string
	}{
		{chat(object{"message": nil}), "", "required", `{"missingProperty":"message"}`},
		{chat(object{"message": long(4001)}), "/message", "maxLength", `{"limit":4000}`},
		{chat(object{"message": 5}), "/message", "type", `{"type":"string"}`},
		{chat(object{"message": "a\x00"}), "/message", "format", `{}`},
		{chat(object{"useMemory": "yes"}), "/useMemory", "type", `{"type":"boolean"}`},
		{chat(object{"sessionId": chatSession + "\n"}), "/sessionId", "pattern", `{"pattern":"^session-[0-9]{8}-[0-9]{6}-[A-Za-z0-9]{4}$"}`},
		{chat(object{"model": "gpt-9"}), "/model", "enum", `{"allowedValues":["gpt-4o-mini","gpt-4o","gpt-3.5-turbo","gpt-4-mini","gpt-4"]}`},
		{chat(object{"usememory": true}), "", "additionalProperties", `{"additionalProperty":"usememory"}`},
		{r.ann.Post("/api/v1/chat", `{"message":null}`), "/message", "type", `{"type":"string"}`},
		{r.ann.Post("/api/v1/chat", `[]`), "", "type", `{"type":"object"}`},
		{r.ann.Post("/api/v1/chat", `null`), "", "type", `{"type":"object"}`},
		{r.ann.Post("/api/v1/chat", `{"message":`), "/body", "format", `{}`},
		{upsert(nil), "", "required", `{"missingProperty":"facts"}`},
		{upsert(`{"facts":{}}`), "/facts", "type", `{"type":"array"}`},
		{upsert(`{"facts":[]}`), "/facts", "minItems", `{"limit":1}`},
		{upsert(`{"facts":[null]}`), "/facts/0", "type", `{"type":"object"}`},
		{upsert(object{"facts": slices.Repeat([]object{{}}, 101)}), "/facts", "maxItems", `{"limit":100}`},
		{fact(object{"subject": nil}), "/facts/1", "required", `{"missingProperty":"subject"}`},
		{fact(object{"predicate": nil}), "/facts/1", "required", `{"missingProperty":"predicate"}`},
		{fact(object{"object": nil}), "/facts/1", "required", `{"missingProperty":"object"}`},
		{fact(object{"subject": " "}), "/facts/1/subject", "minLength", `{"limit":1}`},
		{fact(object{"subject": long(201)}), "/facts/1/subject", "maxLength", `{"limit":200}`},
		{fact(object{"object": ""}), "/facts/1/object", "minLength", `{"limit":1}`},
		{fact(object{"object": long(501)}), "/facts/1/object", "maxLength", `{"limit":500}`},
		{fact(object{"confidence": -0.1}), "/facts/1/confidence", "minimum", `{"comparison":">=","limit":0}`},
		{fact(object{"confidence": "1"}), "/facts/1/confidence", "type", `{"type":"number"}`},
		{fact(object{"source_message_id": long(201)}), "/facts/1/source_message_id", "maxLength", `{"limit":200}`},
		{fact(object{"metadata": "x"}), "/facts/1/metadata", "type", `{"type":"object"}`},
		{fact(object{"metadata": object{"x": long(4096)}}), "/facts/1/metadata", "format", `{}`},
		{search("q="), "/q", "minLength", `{"limit":1}`},
		{search("q=" + strings.Repeat("a", 501)), "/q", "maxLength", `{"limit":500}`},
		{search("limit=0"), "/limit", "minimum", `{"comparison":">=","limit":1}`},
		{search("limit=51"), "/limit", "maximum", `{"comparison":"<=","limit":50}`},
		{search("limit=1.5"), "/limit", "type", `{"type":"integer"}`},
		{metrics("from=2026-02-30"), "/from", "format", `{"format":"date"}`},
		{metrics("to=today"), "/to", "format", `{"format":"date"}`},
		{metrics("from=2026-02-02&to=2026-02-01"), "/from", "format", `{}`},
		{metrics("userId=7"), "/userId", "format", `{"format":"uuid"}`},
		{price(object{"model": ""}), "/model", "minLength", `{"limit":1}`},
		{price(object{"model": long(101)}), "/model", "maxLength", `{"limit":100}`},
		{price(object{"input_per_mtok": nil}), "", "required", `{"missingProperty":"input_per_mtok"}`},
		{price(object{"input_per_mtok": "1"}), "/input_per_mtok", "type", `{"type":"number"}`},
		{price(object{"input_per_mtok": 1e-7}), "/input_per_mtok", "format", `{}`},
		{price(object{"input_per_mtok": 1e300}), "/input_per_mtok", "format", `{}`},
		{price(object{"output_per_mtok": 1000.01}), "/output_per_mtok", "maximum", `{"comparison":"<=","limit":1000}`},
		{price(object{"cached_input_per_mtok": -1}), "/cached_input_per_mtok", "minimum", `{"comparison":">=","limit":0}`},
		{r.admin.Put("/api/v1/admin/users/"+r.ann.ID+"/budget", object{"monthly_budget_usd": -1}), "/monthly_budget_usd", "minimum", `{"comparison":">=","limit":0}`},
		{r.ann.Patch("/api/v1/assistant/settings", object{"monthly_budget_usd": 9}), "", "additionalProperties", `{"additionalProperty":"monthly_budget_usd"}`},
	} {
		c.answer.Want(400).Has(`{"validation.#.instancePath":[%q],"validation.0.keyword":%q,"validation.0.params":%s}`, c.path, c.keyword, c.params)
	}
	r.ann.Get("/api/v1/memory/facts").Has(`{"total":0}`)
	require.Empty(t, r.provider.Requests(fakellm.Streamed))

	chat(object{"message": long(4000)}).Want(200)
	fact(object{"subject": long(200), "object": long(500), "confidence": 0}).Want(200)
	upsert(`{"facts":[{"subject":"a","predicate":"knows","object":"b","source_message_id":null}]}`).Want(200)
	price(object{"model": long(100), "input_per_mtok": 0, "output_per_mtok": 1000}).Want(200)
}

func TestAssistantRoutesTellRefusalsApart(t *testing.T) {
	r := newChatRig(t)
	for _, route := range []string{"GET users", "GET metrics", "GET models/pricing", "POST models/pricing", "PUT users/" + r.ann.ID + "/budget"} {
		method, path, _ := strings.Cut(route, " ")
		r.ann.Do(method, "/api/v1/admin/"+path, nil).Want(403).Has(`{"code":"FORBIDDEN"}`)
	}
	token, err := rest.Tokens{Accounts: r.DB.Accounts}.Issue(r.ann.User)
	require.NoError(t, err)
	r.Clock.Add(25 * time.Hour)
	for token, code := range map[string]string{"": "UNAUTHENTICATED", "a.b.c": "INVALID_TOKEN", token: "TOKEN_EXPIRED"} {
		r.As(token).Post("/api/v1/chat", object{"message": "Hi"}).Want(401).Has(`{"code":%q}`, code)
	}
}
