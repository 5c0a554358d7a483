package apirig

import (
	"net/url"

	"tend/internal/testkit/apitest"
)

// OwnFact is a fact about the caller.
func OwnFact(predicate, thing string) object {
	return object{"subject": "user", "predicate": predicate, "object": thing}
}

// Upsert has the assistant remember facts.
func (p Person) Upsert(facts ...object) apitest.Response {
	p.T.Helper()
	return p.Post("/api/v1/memory/upsert", object{"facts": facts}).Want(200)
}

// Search asks the person's memory.
func (p Person) Search(query string) apitest.Response {
	p.T.Helper()
	return p.Get("/api/v1/memory/search?q=" + url.QueryEscape(query)).Want(200)
}
