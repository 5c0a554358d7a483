// Package twilio sends texts and makes calls, and reads Twilio's callbacks. It talks only to the configured
// server and touches no database: the caller decides whether to try again.
package twilio

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"tend/internal/notify"
	"tend/internal/phone"
)

// Client is one account and its number. Every error of its methods is a *notify.Failure.
type Client struct {
	AccountSID, AuthToken, From string
	URL                         string // of the API
	// PublicURL is where Twilio reaches Tend. If it is empty, nothing can be answered.
	PublicURL string
}

// resource is a text or a call, or with a code, the reason why there is none.
type resource struct {
	SID       string `json:"sid"`
	Status    status `json:"status"`
	ErrorCode int    `json:"error_code"`
	Code      int    `json:"code"`
}

// status is a word for a text or call. An error's is a number, which is dropped.
type status string

func (s *status) UnmarshalJSON(text []byte) error {
	*s = status(strings.Trim(string(text), `"`))
	return nil
}

const (
	codeOptedOut = 21610
	// These say that Twilio can't use a callback's URL, such as one on a home network.
	codeBadURL, codeBadCallback = 21205, 21609
)

// Text sends a text, and returns its SID. about is the query of its callbacks.
func (c *Client) Text(ctx context.Context, to, body string, about url.Values) (string, error) {
	return c.create(ctx, "Messages.json", url.Values{"To": {to}, "From": {c.From}, "Body": {phone.Plain(body)}}, about)
}

// Call rings a number and speaks, and returns the call's SID. If asksKey, a key that is pressed goes to KeysPath.
func (c *Client) Call(ctx context.Context, to, speech string, asksKey bool, about url.Values) (string, error) {
	script := Script{Say: []say{{Text: speech, Loop: 2}}}
	if asksKey {
		script = Script{Gather: &gather{Action: c.callback(KeysPath, about), NumDigits: 1, Timeout: 10, Say: say{Text: speech, Loop: 3}}}
	}
	return c.create(ctx, "Calls.json", url.Values{"To": {to}, "From": {c.From}, "Twiml": {script.String()}}, about)
}

func (c *Client) callback(path string, about url.Values) string {
	return c.PublicURL + path + "?" + about.Encode()
}

func (c *Client) create(ctx context.Context, path string, form, about url.Values) (string, error) {
	if c.PublicURL != "" {
		form.Set("StatusCallback", c.callback(StatusPath, about))
	}
	made, err := c.call(ctx, http.MethodPost, "/"+path, form)
	if slices.Contains([]int{codeBadURL, codeBadCallback}, made.Code) {
		form.Del("StatusCallback")
		made, err = c.call(ctx, http.MethodPost, "/"+path, form)
	}
	return made.SID, err
}

// Outcome asks what became of a text or a call.
func (c *Client) Outcome(ctx context.Context, sid string, isCall bool) (Outcome, error) {
	kind := map[bool]string{false: "/Messages/", true: "/Calls/"}[isCall]
	found, err := c.call(ctx, http.MethodGet, kind+url.PathEscape(sid)+".json", nil)
	return outcomeOf(string(found.Status), found.ErrorCode), err
}

// Check logs in, and sends nothing.
func (c *Client) Check(ctx context.Context) error {
	account, err := c.call(ctx, http.MethodGet, ".json", nil)
	if err == nil && account.Status != "active" {
		return &notify.Failure{Verdict: notify.Refused, Reason: "the account is " + string(account.Status)}
	}
	return err
}

// client follows no redirect, which would turn a POST into a GET that sends nothing.
var client = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

func (c *Client) call(ctx context.Context, method, path string, form url.Values) (answer resource, err error) {
	request, err := http.NewRequestWithContext(ctx, method, c.URL+"/2010-04-01/Accounts/"+url.PathEscape(c.AccountSID)+path, strings.NewReader(form.Encode()))
	if err != nil {
		return answer, &notify.Failure{Verdict: notify.Refused, Reason: "bad settings"}
	}
	request.SetBasicAuth(c.AccountSID, c.AuthToken)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := client.Do(request)
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
		return answer, &notify.Failure{Verdict: notify.NotSent, Reason: "could not connect"}
	}
	if err != nil {
		return answer, &notify.Failure{Verdict: notify.InDoubt, Reason: "no clear answer"}
	}
	defer func() { _ = response.Body.Close() }() // it has been read
	unreadable := json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&answer) != nil
	switch status := response.StatusCode; {
	case status == http.StatusTooManyRequests:
		return answer, &notify.Failure{Verdict: notify.Throttled, Reason: "rate limited", RetryAfter: 2 * time.Second}
	case status >= 500, status < 300 && (unreadable || answer.SID == ""):
		return answer, &notify.Failure{Verdict: notify.InDoubt, Reason: fmt.Sprintf("HTTP %d, with no clear answer", status)}
	case status >= 300: // Twilio's own words hold the number
		return answer, refusal(fmt.Sprint("HTTP ", status), answer.Code)
	}
	return answer, nil
}

func refusal(reason string, code int) *notify.Failure {
	switch code {
	case codeOptedOut:
		return &notify.Failure{Verdict: notify.Refused, Gone: true, Reason: phone.OptedOut}
	case 0:
		return &notify.Failure{Verdict: notify.Refused, Reason: reason}
	}
	return &notify.Failure{Verdict: notify.Refused, Reason: fmt.Sprintf("%s, Twilio error %d", reason, code)}
}
