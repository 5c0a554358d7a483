// Package google signs people in with Google and writes to their calendars. It talks only to Google, and
// touches no database.
//
// Its errors are safe to log: they hold a status and Google's code for it, never
// a token, a URL or an event's text.
package google

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"time"

	"golang.org/x/oauth2"
	"google.golang.org/api/calendar/v3"
)

// timeout bounds one exported call, however many requests it takes.
const timeout = 20 * time.Second

// Config names the OAuth client.
type Config struct {
	ClientID, ClientSecret string
	// BaseURL stands in for all of Google's hosts; the paths stay Google's own.
	// Empty means the real Google.
	BaseURL string
}

// Client is safe for concurrent use.
type Client struct {
	config Config
	http   *http.Client
	tokens tokenCache
}

// New makes no request.
func New(config Config) *Client {
	// A redirect would carry a token to a host that nobody configured.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{config: config, http: &http.Client{CheckRedirect: stay}}
}

func (c *Client) url(host, path string) string {
	return cmp.Or(strings.TrimRight(c.config.BaseURL, "/"), "https://"+host) + path
}

func (c *Client) oauth(redirectURL string) *oauth2.Config {
	return &oauth2.Config{
		ClientID:     c.config.ClientID,
		ClientSecret: c.config.ClientSecret,
		RedirectURL:  redirectURL,
		Scopes:       []string{"openid", "email", "profile", calendar.CalendarEventsScope},
		Endpoint: oauth2.Endpoint{
			AuthURL:   c.url("accounts.google.com", "/o/oauth2/v2/auth"),
			TokenURL:  c.url("oauth2.googleapis.com", "/token"),
			AuthStyle: oauth2.AuthStyleInParams, // left to guess, the library sends a refused request twice
		},
	}
}

// begin starts a call's time-out and hands the oauth2 package its HTTP client.
func (c *Client) begin(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithValue(ctx, oauth2.HTTPClient, c.http), timeout)
}
