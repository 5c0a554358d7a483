package apirig

import (
	"io"
	"net/http"
	"path/filepath"
	"slices"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"tend/internal/testkit/apitest"
	"tend/internal/testkit/testdb"
	"tend/models/db"
)

// Durable gives a benchmark a database that flushes each commit, as a real one does.
func Durable(r *Rig) {
	r.DB = testdb.OpenAt(r.DB.T, db.Source{URL: testdb.PostgresURL(r.DB.T), File: filepath.Join(r.DB.T.TempDir(), "tend.db")})
}

// Timed makes a request without checking it against the document, which would take longer than the request.
func Timed(client apitest.Client, method, path string, body any) (time.Duration, gjson.Result) {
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

// Millis returns a percentile of the samples, in milliseconds.
func Millis(samples []time.Duration, percentile int) float64 {
	slices.Sort(samples)
	return samples[(len(samples)-1)*percentile/100].Seconds() * 1000
}
