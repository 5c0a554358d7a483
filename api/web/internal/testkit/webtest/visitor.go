package webtest

import (
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/testdb"
	"tend/models/accounts"
)

// Visitor keeps cookies, and follows redirects within Tend.
type Visitor struct {
	*Rig
	*accounts.User
	Browser *http.Client
	Header  http.Header
}

// Stranger has no cookies yet.
func (r *Rig) Stranger() Visitor {
	jar, err := cookiejar.New(nil)
	require.NoError(r.T, err)
	return Visitor{Rig: r, Header: http.Header{"Accept": {"text/html"}}, Browser: &http.Client{Jar: jar, CheckRedirect: func(to *http.Request, _ []*http.Request) error {
		if "http://"+to.URL.Host != r.URL {
			return http.ErrUseLastResponse
		}
		return nil
	}}}
}

// SignedIn makes the account name@example.com, and signs it in.
func (r *Rig) SignedIn(name string, role accounts.Role) Visitor {
	v := r.Stranger()
	v.User = r.DB.AddUser(name, role, "America/Chicago")
	v.Send("/sign-in", "email", v.Email, "password", testdb.Password).Want(200)
	return v
}

// Response is what a visitor was shown.
type Response struct {
	t      testing.TB
	Status int
	Path   string // after redirects
	Header http.Header
	HTML   string
}

// Do sends any request.
func (v Visitor) Do(method, path, body string) Response {
	request, err := http.NewRequestWithContext(v.T.Context(), method, v.URL+path, strings.NewReader(body))
	require.NoError(v.T, err)
	request.Header = v.Header.Clone()
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := v.Browser.Do(request)
	require.NoError(v.T, err)
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	require.NoError(v.T, err)
	return Response{v.T, response.StatusCode, response.Request.URL.RequestURI(), response.Header, string(text)}
}

// Open reads a page.
func (v Visitor) Open(path string) Response { return v.Do("GET", path, "") }

// Send takes names and values in turn.
func (v Visitor) Send(path string, pairs ...string) Response {
	form := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		form.Add(pairs[i], pairs[i+1])
	}
	return v.Do("POST", path, form.Encode())
}

// Text is the page without its tags.
func (p Response) Text() string {
	return strings.Join(strings.Fields(html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(p.HTML, " "))), " ")
}

// Want checks the status, and that the page says each text.
func (p Response) Want(status int, texts ...string) Response {
	p.t.Helper()
	require.Equal(p.t, status, p.Status, p.Text())
	for _, text := range texts {
		require.Contains(p.t, p.Text(), text)
	}
	return p
}

// Find returns the first group of a pattern in the HTML.
func (p Response) Find(pattern string) string {
	p.t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(p.HTML)
	require.NotNil(p.t, match, "no %s in %s", pattern, p.HTML)
	return html.UnescapeString(match[1])
}
