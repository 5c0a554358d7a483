package cases

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/jsonshape"
	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/db"
)

// Whatever a sync takes, every client can read back.
func FuzzEnvelope(f *testing.F) {
	const id = "6f9619ff-8b86-4011-b42d-00c04fc964ff"
	const bleeding = `{"kind":"bleeding","severity":"high","x":`
	for _, ts := range []string{"2026-12-19T9:05Z", "2026-12-19T09:05:00,5Z", "9999-12-31T23:59:59-05:00", "0000-01-01T00:00:00Z", "2026-05-23T11:00:00.120Z"} {
		f.Add(ts, `"type":"contraction_end","payload_v":1,"payload":{"duration_s":62}`)
	}
	for _, extra := range []string{`"\ud83d"`, "1e999", strings.Repeat("[", 40) + strings.Repeat("]", 40)} {
		f.Add("2026-05-23T11:00Z", `"type":"labor_event","payload":`+bleeding+extra+"}")
	}
	f.Add("", `"event_id":[1],"case_id":5,"type":null`)
	f.Fuzz(func(t *testing.T, ts, fields string) {
		in := &incoming{Receipt: &Receipt{}}
		in.read([]byte(`{"event_id":"`+id+`","case_id":"`+id+`","ts":`+db.JSON(ts)+","+fields+"}"), Actor{Midwife: &accounts.User{}})
		if in.Reason != "" {
			require.NotEmpty(t, in.Message)
			return
		}
		stored := CaseEvent{TS: in.ts, HappenedAt: labor.When(in.sent, time.Date(2026, 5, 23, 12, 0, 0, 0, time.UTC)), Payload: in.payload}
		require.NoError(t, new(time.Time).UnmarshalText([]byte(stored.RelayedTS())))
		require.LessOrEqual(t, len(stored.Payload), labor.MaxPayload)
		require.NoError(t, json.Unmarshal(stored.RelayedPayload(), new(map[string]any)))
		depth, _ := jsonshape.Measure(stored.RelayedPayload())
		require.LessOrEqual(t, depth, maxPayloadDepth)
	})
}
