package feed

import (
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const body = "BEGIN:VCALENDAR\r\nEND:VCALENDAR\r\n"

// serve returns a link with a secret in it, to a new server on loopback.
func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL + "/secret.ics"
}

func zipped(data []byte) []byte {
	var out bytes.Buffer
	writer := gzip.NewWriter(&out)
	_, _ = writer.Write(data)
	_ = writer.Close()
	return out.Bytes()
}

func sends(data []byte, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], headers[i+1])
		}
		_, _ = w.Write(data)
	}
}

func answers(status int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) { http.Error(w, r.URL.Path, status) }
}

func TestAnUnchangedFeedIsNotSentAgain(t *testing.T) {
	modified := time.Date(2026, 5, 23, 8, 0, 0, 0, time.UTC)
	link := serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", `"v1"`)
		http.ServeContent(w, r, "", modified, strings.NewReader(body))
	})
	current := Validators{`"v1"`, modified.Format(http.TimeFormat)}
	for known, want := range map[Validators]Result{
		{}:                                   {Body: []byte(body), Validators: current},
		{ETag: `"v0"`}:                       {Body: []byte(body), Validators: current},
		current:                              {NotModified: true, Validators: current},
		{LastModified: current.LastModified}: {NotModified: true, Validators: current},
	} {
		got, err := New(true).Fetch(t.Context(), link, known)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func TestTheLargestFeedIsUnpackedAndAnOddETagDropped(t *testing.T) {
	link := serve(t, sends(zipped(make([]byte, MaxBytes)), "Content-Encoding", "gzip", "ETag", "\"caf\xe9\""))
	got, err := New(true).Fetch(t.Context(), link, Validators{})
	require.NoError(t, err)
	require.Equal(t, MaxBytes, len(got.Body))
	require.Zero(t, got.Validators)
}

func TestFiveRedirectsAreFollowedWithNoReferer(t *testing.T) {
	link := serve(t, func(w http.ResponseWriter, r *http.Request) {
		assert.Empty(t, r.Referer())
		if left, _ := strconv.Atoi(r.FormValue("hops")); left > 0 {
			http.Redirect(w, r, "/next?hops="+strconv.Itoa(left-1), http.StatusFound)
			return
		}
		_, _ = io.WriteString(w, body)
	})
	got, err := New(true).Fetch(t.Context(), link+"?hops=5", Validators{})
	require.NoError(t, err)
	require.Equal(t, body, string(got.Body))
	_, err = New(true).Fetch(t.Context(), link+"?hops=6", Validators{})
	require.Equal(t, errRedirects, err)
}

func TestFailuresAreExplainedWithoutTheLink(t *testing.T) {
	tooLarge := make([]byte, MaxBytes+1)
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		want    string
	}{
		"login":           {answers(http.StatusUnauthorized), "wants a login"},
		"gone":            {answers(http.StatusNotFound), "no calendar at this link"},
		"busy":            {answers(http.StatusTooManyRequests), "too many requests"},
		"broken":          {answers(http.StatusInternalServerError), "HTTP 500"},
		"part":            {answers(http.StatusPartialContent), "HTTP 206"},
		"304 unasked":     {answers(http.StatusNotModified), "HTTP 304"},
		"declared large":  {sends(nil, "Content-Length", strconv.Itoa(MaxBytes+1)), "10 MB"},
		"streamed large":  {sends(tooLarge), "10 MB"},
		"unpacks large":   {sends(zipped(tooLarge), "Content-Encoding", "gzip"), "10 MB"},
		"short":           {sends([]byte(body), "Content-Length", "500"), "cut off"},
		"short packed":    {sends(zipped([]byte(body))[:20], "Content-Encoding", "gzip"), "cut off"},
		"not packed":      {sends([]byte(body), "Content-Encoding", "gzip"), "can't unpack"},
		"hangs up":        {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, "could not be reached"},
		"not a web link":  {http.RedirectHandler("mailto:secret", http.StatusFound).ServeHTTP, "not a web address"},
		"broken redirect": {http.RedirectHandler("http://[secret", http.StatusFound).ServeHTTP, "could not be reached"},
	} {
		got, err := New(true).Fetch(t.Context(), serve(t, c.handler), Validators{})
		require.ErrorContains(t, err, c.want, name)
		require.NotRegexp(t, `secret|127\.0`, err.Error(), name)
		require.Zero(t, got, name)
	}
}

func TestAnUntrustedCertificateIsNamed(t *testing.T) {
	server := httptest.NewUnstartedServer(sends([]byte(body)))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	_, err := New(true).Fetch(t.Context(), strings.Replace(server.URL, "https", "webcal", 1), Validators{})
	require.Equal(t, errCertificate, err)
}

func TestAStalledServerIsGivenUp(t *testing.T) {
	link := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("stall") == "body" {
			_ = http.NewResponseController(w).Flush()
		}
		<-r.Context().Done()
	})
	fetcher := New(true)
	require.Equal(t, 20*time.Second, fetcher.client.Timeout)
	fetcher.client.Timeout = 50 * time.Millisecond
	for _, part := range []string{"header", "body"} {
		_, err := fetcher.Fetch(t.Context(), link+"?stall="+part, Validators{})
		require.Equal(t, errTooSlow, err, part)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := fetcher.Fetch(ctx, link, Validators{})
	require.Equal(t, context.Canceled, err)
}
