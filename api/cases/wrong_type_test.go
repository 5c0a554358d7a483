package cases_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"tend/internal/testkit/apirig"
)

func TestAnEventOfAWrongJSONTypeSaysWhatWasSent(t *testing.T) {
	r := newCaseRig(t)
	w := r.Woman()
	for _, c := range []struct {
		changes object
		want    string
	}{
		{object{"ts": 5}, "ts must not be a JSON number"},
		{object{"ts": nil, "TS": true}, "ts must not be a JSON bool"},
		{object{"case_id": []int{1}}, "case_id must not be a JSON array"},
		{object{"payload": object{"kind": 5}}, "payload.kind must not be a JSON number"},
		{object{"payload": object{"duration_s": "62"}}, "payload.duration_s must not be a JSON string"},
		{object{"payload": object{"items": []int{}}}, "payload.items must not be a JSON array"},
		{object{"payload": object{"items": object{"fever": true}}}, "payload.items.fever must not be a JSON bool"},
		{object{"payload": []int{1}}, "payload must be an object"},
		{object{"payload": "bleeding"}, "payload must be an object"},
	} {
		answer := sync(w.Client, apirig.With(r.bleeding(w, 0), c.changes)).Has(`{"rejected.#.reason":["invalid_payload"]}`)
		assert.Equal(t, c.want, answer.Str("rejected.0.message"))
	}
}
