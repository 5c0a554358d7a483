package labor

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func FuzzPayload(f *testing.F) {
	for _, payload := range []string{
		`{"duration_s":62}`, `{"duration_s":1e999}`, `{"kind":" Bleeding","severity":"HIGH","note":"\ud83d"}`, `{"active":true}`, `null`,
		`{"items":{"bleeding":"heavy","pain":"mild"},"note":[[]]}`, `{"due_date":"2026-05-23","status":"done"}`, `{"text":"hi","alert_event_id":"x"}`,
	} {
		f.Add([]byte(payload))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		for _, kind := range append(observations, midwifeTypes...) {
			short, danger := ReadDanger(kind, raw)
			require.Less(t, len(short.Note), 4*maxShortNote+1)
			payload, err := ReadPayload(kind, raw)
			if err != nil {
				continue
			}
			e := Event{Type: kind, At: dawn, Arrived: dawn, Payload: payload}
			if signs := ReportedSigns(e); danger || len(signs) > 0 {
				require.Equal(t, signs, ReportedSigns(Event{Type: kind, At: dawn, Payload: short}), "shortening loses no danger")
			}
			if new(Flags).Apply(e); kind.IsContraction() {
				new(Progress).Apply([]Event{e})
			}
			_, err = ReadPayload(kind, []byte(payload.Short()))
			require.True(t, err == nil || len(payload.Short()) > MaxPayload, err)
		}
	})
}

// Each three bytes are an event: how long after the last it arrives, how late it is, and its length.
func FuzzContractions(f *testing.F) {
	f.Add([]byte("\x1e\x00\x3c\x1e\x00\x00\x1e\x05\xff\x00\xff\x01"))
	var regular []byte
	for i := range 40 {
		regular = append(regular, byte(18+i/30*60), byte(i%7/6*4), 60)
	}
	f.Add(regular)
	f.Fuzz(func(t *testing.T, script []byte) {
		w, now := new(watch), dawn
		for script = script[:min(len(script), 3*80)]; len(script) >= 3; script = script[3:] {
			now = now.Add(time.Duration(script[0]) * 10 * second)
			e := Event{ID: string(rune(len(script))), Type: ContractionStart, At: now.Add(-time.Duration(script[1]) * minute), Arrived: now}
			if script[2] > 0 {
				e.Type, e.Payload.DurationS = ContractionEnd, new(float64(script[2]))
			}
			w.raised = append(w.raised, w.progress.RaiseGap(Flags{}, now)...)
			w.sync(e)
		}
		_, called := Replay(dawn.Add(time.Hour), w.events, w.raised)
		for _, a := range append(called, w.raised...) {
			require.NotEmpty(t, a.Name())
			_, err := json.Marshal(a.Payload(true))
			require.NoError(t, err)
		}
		require.LessOrEqual(t, len(w.progress.Recent), int(theHour/sameContraction)+1)
	})
}
