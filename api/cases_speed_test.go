package api_test

import (
	"encoding/json"
	"io"
	"net/http"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"tend/api/rest"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/testdb"
	"tend/models"
	"tend/models/cases"
)

// durable gives a benchmark a database that flushes each commit, as a real one does.
func durable(r *rig) {
	r.db = testdb.OpenAt(r.db.T, models.Source{URL: testdb.PostgresURL(r.db.T), File: filepath.Join(r.db.T.TempDir(), "tend.db")})
	r.db.Now, r.config.Store = r.clock.Now, r.db.Store
}

// timed makes a request without checking it against the document, which would take longer than the request.
func timed(client apitest.Client, method, path string, body any) (time.Duration, gjson.Result) {
	request := client.Request(method, path, body)
	began := time.Now()
	response, err := http.DefaultClient.Do(request)
	require.NoError(client.T, err)
	text, err := io.ReadAll(response.Body)
	took := time.Since(began)
	require.NoError(client.T, err)
	require.NoError(client.T, response.Body.Close())
	require.Equal(client.T, http.StatusOK, response.StatusCode, "%s", text)
	return took, gjson.ParseBytes(text)
}

func millis(samples []time.Duration, percentile int) float64 {
	slices.Sort(samples)
	return samples[(len(samples)-1)*percentile/100].Seconds() * 1000
}

// phone syncs contractions as they happen, and keeps its cursor.
type phone struct {
	woman
	cursor string
}

func (r *rig) syncNext(p *phone, contractions int) time.Duration {
	r.clock.Add(time.Duration(contractions) * 5 * time.Minute)
	took, answer := timed(p.Client, "POST", "/api/v1/events/sync", object{"cursor": p.cursor, "events": r.contractions(p.woman, contractions, time.Minute)})
	p.cursor = answer.Get("server_cursor").Str
	return took
}

func BenchmarkSyncInBatchesOf50(b *testing.B) {
	r := newRig(b, durable)
	mia := r.midwife("mia")
	var p *phone
	var total time.Duration
	for i := 0; b.Loop(); i++ {
		if i%300 == 0 { // before the case is full
			p = &phone{woman: r.womanOf(mia)}
		}
		total += r.syncNext(p, 25)
	}
	b.ReportMetric(float64(50*b.N)/total.Seconds(), "events/s")
}

func BenchmarkSyncIntoALongCase(b *testing.B) {
	r := newRig(b, durable)
	mia := r.midwife("mia")
	short, long := &phone{woman: r.womanOf(mia)}, &phone{woman: r.womanOf(mia)}
	for i := range 100 {
		if r.syncNext(long, 25); i < 10 {
			r.syncNext(short, 25)
		}
	}
	var into500, into5000 []time.Duration
	for b.Loop() {
		into500, into5000 = append(into500, r.syncNext(short, 1)), append(into5000, r.syncNext(long, 1))
	}
	b.ReportMetric(millis(into500, 50), "500-median-ms")
	b.ReportMetric(millis(into5000, 50)/millis(into500, 50), "5000-to-500")
}

func BenchmarkLateEventInAnAlmostFullCase(b *testing.B) {
	r := newRig(b, durable)
	p := &phone{woman: r.womanOf(r.midwife("mia"))}
	for range 180 {
		r.syncNext(p, 50)
	}
	var samples []time.Duration
	for b.Loop() {
		took, answer := timed(p.Client, "POST", "/api/v1/events/sync", object{"cursor": p.cursor, "events": []object{r.event(p.woman, "contraction_start", time.Hour, nil)}})
		samples, p.cursor = append(samples, took), answer.Get("server_cursor").Str
	}
	b.ReportMetric(millis(samples, 50), "median-ms")
}

// BenchmarkMidwifeLists gives one midwife 1,000 cases with 200,000 events and 3,000 alerts.
func BenchmarkMidwifeLists(b *testing.B) {
	r := newRig(b)
	mia := r.midwife("mia")
	for range 1000 {
		w := r.womanOf(mia)
		batch := rest.Map(append(r.contractions(w, 97, time.Minute), r.bleeding(w, 0), r.bleeding(w, 0)), func(e object) json.RawMessage {
			raw, err := json.Marshal(e)
			require.NoError(b, err)
			return raw
		})
		_, err := r.db.Cases.SyncEvents(b.Context(), cases.Actor{CaseID: w.caseID}, batch)
		require.NoError(b, err)
	}
	require.Equal(b, []string{"200000"}, r.db.Column("SELECT COUNT(*) FROM case_events"))
	samples := map[string][]time.Duration{}
	for b.Loop() {
		for _, list := range []string{"cases", "alerts"} {
			took, _ := timed(mia.Client, "GET", "/api/v1/"+list, nil)
			samples[list] = append(samples[list], took)
		}
	}
	for list, took := range samples {
		b.ReportMetric(millis(took, 95), list+"-p95-ms")
	}
}
