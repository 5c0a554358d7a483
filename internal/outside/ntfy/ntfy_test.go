package ntfy_test

import (
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"tend/internal/notify"
	"tend/internal/outside/ntfy"
)

var reminder = notify.Message{Title: "Time for your medicine"}

type publish struct {
	*http.Request
	body string
}

// accepting keeps each POST. Like ntfy, it answers a GET on a topic with 200 too.
func accepting(published chan<- publish) http.HandlerFunc {
	return func(_ http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); r.Method == http.MethodPost {
			published <- publish{r, string(body)}
		}
	}
}

func start(t *testing.T, handler http.Handler) *ntfy.Server {
	fake := httptest.NewServer(handler)
	t.Cleanup(fake.Close)
	server, err := ntfy.Parse(strings.Replace(fake.URL, "//", "//tend:p%40ss@", 1) + "/push")
	require.NoError(t, err)
	return server
}

func TestAPublishHasItsTitleLinkPriorityAndLogin(t *testing.T) {
	published := make(chan publish, 1)
	server := start(t, accepting(published))
	require.NoError(t, server.Send(t.Context(), "topic", true, notify.Message{Title: "Zoë\nneeds you", Link: "https://tend.example/alerts"}))
	got := <-published
	require.Equal(t, "/push/topic", got.URL.Path)
	require.Equal(t, "Zoë\nneeds you\nhttps://tend.example/alerts", got.body)
	title, err := new(mime.WordDecoder).DecodeHeader(got.Header.Get("Title"))
	require.NoError(t, err)
	require.Equal(t, []string{"Zoë needs you", "https://tend.example/alerts", "5"}, []string{title, got.Header.Get("Click"), got.Header.Get("Priority")})
	user, password, _ := got.BasicAuth()
	require.Equal(t, "tend p@ss", user+" "+password)
	require.Equal(t, "http://"+got.Host+"/push/topic", server.TopicURL("topic"), "a person is not shown the login")

	require.NoError(t, server.Send(t.Context(), "topic", false, reminder))
	require.Empty(t, (<-published).Header.Get("Priority"))
}

func TestALongMessageIsCutBetweenCharacters(t *testing.T) {
	published := make(chan publish, 1)
	require.NoError(t, start(t, accepting(published)).Send(t.Context(), "topic", false, notify.Message{Title: "Hi", Note: strings.Repeat("é", 3000)}))
	body := (<-published).body
	require.Less(t, len(body), 4096)
	require.True(t, utf8.ValidString(body) && strings.HasSuffix(body, "é…"))
}

func TestWhatEachFailureMeansForTheNextTry(t *testing.T) {
	for _, c := range []struct {
		status     int // 0 hangs up
		retryAfter string
		want       notify.Failure
	}{
		{429, "30", notify.Failure{Verdict: notify.Throttled, Reason: "HTTP 429", RetryAfter: 30 * time.Second}},
		{429, "", notify.Failure{Verdict: notify.Throttled, Reason: "HTTP 429", RetryAfter: 5 * time.Second}},
		{429, "86400", notify.Failure{Verdict: notify.Throttled, Reason: "HTTP 429", RetryAfter: 10 * time.Minute}},
		{403, "", notify.Failure{Verdict: notify.Refused, Reason: "HTTP 403: TEND_NTFY_URL needs a user:password@ that may publish to tend-*"}},
		{502, "", notify.Failure{Verdict: notify.InDoubt, Reason: "HTTP 502"}},
		{0, "", notify.Failure{Verdict: notify.InDoubt, Reason: "no clear answer"}},
	} {
		server := start(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			if c.status == 0 {
				panic(http.ErrAbortHandler)
			}
			w.Header().Set("Retry-After", c.retryAfter)
			w.WriteHeader(c.status)
		}))
		require.Equal(t, &c.want, server.Send(t.Context(), "topic", false, reminder))
		require.Equal(t, &c.want, server.Check(t.Context()))
	}
}

func TestAPublishThatNeverConnectsIsNotSent(t *testing.T) {
	fake := httptest.NewServer(http.NotFoundHandler())
	fake.Close()
	server, err := ntfy.Parse(fake.URL)
	require.NoError(t, err)
	require.Equal(t, &notify.Failure{Verdict: notify.NotSent, Reason: "could not connect"}, server.Send(t.Context(), "topic", false, reminder))
}

func TestNoRedirectIsFollowed(t *testing.T) {
	for _, status := range []int{301, 302, 303, 307, 308} {
		published := make(chan publish, 2)
		moved := httptest.NewServer(accepting(published))
		t.Cleanup(moved.Close)
		server := start(t, http.RedirectHandler(moved.URL+"/secret", status))
		want := &notify.Failure{Verdict: notify.Refused, Reason: fmt.Sprintf("HTTP %d: Tend follows no redirect, so set TEND_NTFY_URL to the server's final address, at %s", status, moved.URL)}
		require.Equal(t, want, server.Send(t.Context(), "secret", false, reminder))
		require.Equal(t, want, server.Check(t.Context()))
		require.Empty(t, published)
	}
}

func TestTheCheckFailsOnAHealthyServerThatRefusesToPublish(t *testing.T) {
	server := start(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			w.WriteHeader(http.StatusForbidden)
		}
	}))
	require.ErrorContains(t, server.Check(t.Context()), "may publish")
}

func TestTheCheckPublishesToNoOneAndLeavesNothing(t *testing.T) {
	published := make(chan publish, 2)
	server := start(t, accepting(published))
	require.NoError(t, server.Check(t.Context()))
	require.NoError(t, server.Check(t.Context()))
	first, second := <-published, <-published
	require.Regexp(t, `^/push/tend-\w{26}$`, first.URL.Path)
	require.NotEqual(t, first.URL.Path, second.URL.Path)
	require.Equal(t, "no", first.Header.Get("Cache"))
}

func TestParseWantsAWebAddress(t *testing.T) {
	for _, raw := range []string{"", "ntfy.example.com", "ftp://ntfy.example.com", "https://"} {
		_, err := ntfy.Parse(raw)
		require.ErrorContains(t, err, "must be an http:// or https:// URL", raw)
	}
}
