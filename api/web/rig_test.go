package web_test

import (
	"html"
	"io"
	"log/slog"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/activities"
	"tend/api"
	"tend/api/slack"
	"tend/api/web"
	"tend/internal/outside/feed"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
)

// rig is the real pages and API on a real database, with a clock that tests move and no Temporal.
type rig struct {
	apitest.Client
	db    *testdb.DB
	clock *testdb.Clock
}

// newRig starts on a Saturday morning in Chicago.
func newRig(t *testing.T, options ...func(*api.Config)) *rig {
	t.Parallel()
	r := &rig{db: testdb.Open(t), clock: &testdb.Clock{}}
	r.clock.Set(testdb.Time("2026-05-23T07:00:00-05:00"))
	r.db.Now = r.clock.Now
	server := httptest.NewUnstartedServer(nil)
	log := slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelError}))
	config := api.Config{
		Store: r.db.Store, Log: log, Bot: &slack.Bot{}, PublicURL: "http://" + server.Listener.Addr().String(),
		Family: &activities.Family{Store: r.db.Store, Log: log, Feeds: feed.New(true)},
	}
	for _, option := range options {
		option(&config)
	}
	router, err := api.New(config)
	require.NoError(t, err)
	server.Config.Handler, err = web.New(web.Config{Config: config, TemporalUI: "http://temporal.example/namespaces/default"}, router)
	require.NoError(t, err)
	server.Start()
	t.Cleanup(server.Close)
	r.Client = apitest.Client{T: t, URL: server.URL}
	return r
}

// visitor keeps cookies, and follows redirects within Tend.
type visitor struct {
	*rig
	*accounts.User
	client *http.Client
	header http.Header
}

func (r *rig) stranger() visitor {
	jar, err := cookiejar.New(nil)
	require.NoError(r.T, err)
	return visitor{rig: r, header: http.Header{"Accept": {"text/html"}}, client: &http.Client{Jar: jar, CheckRedirect: func(to *http.Request, _ []*http.Request) error {
		if "http://"+to.URL.Host != r.URL {
			return http.ErrUseLastResponse
		}
		return nil
	}}}
}

func (r *rig) signedIn(name string, role accounts.Role) visitor {
	v := r.stranger()
	v.User = r.db.AddUser(name, role, "America/Chicago")
	v.send("/sign-in", "email", v.Email, "password", testdb.Password).want(200)
	return v
}

type page struct {
	t      testing.TB
	status int
	path   string // after redirects
	header http.Header
	html   string
}

func (v visitor) do(method, path, body string) page {
	request, err := http.NewRequestWithContext(v.T.Context(), method, v.URL+path, strings.NewReader(body))
	require.NoError(v.T, err)
	request.Header = v.header.Clone()
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := v.client.Do(request)
	require.NoError(v.T, err)
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	require.NoError(v.T, err)
	return page{v.T, response.StatusCode, response.Request.URL.RequestURI(), response.Header, string(text)}
}

func (v visitor) open(path string) page { return v.do("GET", path, "") }

// send takes names and values in turn.
func (v visitor) send(path string, pairs ...string) page {
	form := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		form.Add(pairs[i], pairs[i+1])
	}
	return v.do("POST", path, form.Encode())
}

func (p page) text() string {
	return strings.Join(strings.Fields(html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(p.html, " "))), " ")
}

func (p page) want(status int, texts ...string) page {
	p.t.Helper()
	require.Equal(p.t, status, p.status, p.text())
	for _, text := range texts {
		require.Contains(p.t, p.text(), text)
	}
	return p
}

// find returns the first group of a pattern in the HTML.
func (p page) find(pattern string) string {
	p.t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(p.html)
	require.NotNil(p.t, match, "no %s in %s", pattern, p.html)
	return html.UnescapeString(match[1])
}
