// Package ntfy sends Tend's messages to phones through an ntfy server. It talks only to that server,
// and touches no database: the caller decides whether to try again.
package ntfy

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"mime"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"tend/internal/notify"
)

// maxBody keeps a message under the 4,096 bytes at which ntfy turns it into an attachment.
const maxBody = 4000

// Server is an ntfy server. A user and password in its URL are sent as its login.
type Server struct{ url *url.URL }

// Parse reads a server's base URL.
func Parse(raw string) (*Server, error) {
	u, err := url.Parse(raw)
	if err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil, errors.New("must be an http:// or https:// URL, such as https://ntfy.example.com")
	}
	return &Server{u}, nil
}

// TopicURL is what a person subscribes to.
func (s *Server) TopicURL(topic string) string {
	u := s.url.JoinPath(topic)
	u.User = nil
	return u.String()
}

// Send publishes m. Every error is a *notify.Failure.
func (s *Server) Send(ctx context.Context, topic string, urgent bool, m notify.Message) error {
	body := m.Text()
	if len(body) > maxBody {
		body = strings.ToValidUTF8(body[:maxBody], "") + "…"
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url.JoinPath(topic).String(), strings.NewReader(body))
	if err != nil {
		return &notify.Failure{Verdict: notify.Refused, Reason: "bad settings"}
	}
	request.Header.Set("Title", mime.BEncoding.Encode("UTF-8", strings.Join(strings.Fields(m.Title), " ")))
	if m.Link != "" {
		request.Header.Set("Click", m.Link)
	}
	if urgent {
		request.Header.Set("Priority", "5")
	}
	return call(request)
}

// Check publishes to a topic that no one has, named like a person's. Nothing less shows that Tend may publish.
func (s *Server) Check(ctx context.Context) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url.JoinPath("tend-"+rand.Text()).String(), strings.NewReader("tend doctor"))
	if err != nil {
		return err
	}
	request.Header.Set("Cache", "no")
	request.Header.Set("Firebase", "no")
	return call(request)
}

// client follows no redirect. Most turn a POST into a GET, which ntfy answers with its web app
// and 200. The rest would take the message and its secret topic to a host that was not configured.
var client = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

func call(request *http.Request) error {
	response, err := client.Do(request)
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
		return &notify.Failure{Verdict: notify.NotSent, Reason: "could not connect"}
	}
	if err != nil { // its text holds the topic, which is a secret
		return &notify.Failure{Verdict: notify.InDoubt, Reason: "no clear answer"}
	}
	_ = response.Body.Close() // the status says it all
	return failure(response)
}

func failure(response *http.Response) error {
	f := &notify.Failure{Reason: fmt.Sprintf("HTTP %d", response.StatusCode)}
	switch status := response.StatusCode; {
	case status < 300:
		return nil
	case status == http.StatusTooManyRequests:
		seconds, _ := strconv.Atoi(response.Header.Get("Retry-After"))
		f.Verdict, f.RetryAfter = notify.Throttled, time.Duration(min(max(seconds, 5), 600))*time.Second
	case status < 400:
		f.Verdict, f.Reason = notify.Refused, f.Reason+": "+redirectAdvice(response)
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		f.Verdict, f.Reason = notify.Refused, f.Reason+": TEND_NTFY_URL needs a user:password@ that may publish to tend-*"
	case status < 500:
		f.Verdict = notify.Refused
	}
	return f
}

// redirectAdvice names only the scheme and host, since the rest may hold the topic.
func redirectAdvice(response *http.Response) string {
	const advice = "Tend follows no redirect, so set TEND_NTFY_URL to the server's final address"
	to, err := response.Location()
	if err != nil {
		return advice
	}
	return advice + ", at " + to.Scheme + "://" + to.Host
}
