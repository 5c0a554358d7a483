package maps

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"
)

const (
	timeout   = 10 * time.Second
	maxAnswer = 1 << 20
	// Public OpenStreetMap servers refuse a library's default.
	userAgent = "Tend (self-hosted family calendar)"
)

// A redirect would carry a key or a home address to a host that nobody configured.
var client = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// service names a provider in errors.
type service string

// request is a GET, or a POST if it has a body.
type request struct {
	url    string
	header map[string]string
	body   []byte
}

// ask decodes the answer even when it returns an error for the status, as some
// services say "not found" in the body of a 400.
func (s service) ask(ctx context.Context, r request, answer any) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	method := http.MethodGet
	if r.body != nil {
		method = http.MethodPost
	}
	outgoing, err := http.NewRequestWithContext(ctx, method, r.url, bytes.NewReader(r.body))
	if err != nil {
		return s.failed("bad base URL")
	}
	outgoing.Header.Set("User-Agent", userAgent)
	for name, value := range r.header {
		outgoing.Header.Set(name, value)
	}
	response, err := client.Do(outgoing)
	if err != nil {
		return s.unanswered(err)
	}
	defer func() { _ = response.Body.Close() }()
	err = json.NewDecoder(io.LimitReader(response.Body, maxAnswer)).Decode(answer)
	if response.StatusCode != http.StatusOK {
		return s.failed(fmt.Sprintf("HTTP %d", response.StatusCode))
	}
	if err != nil {
		return s.unanswered(err)
	}
	return nil
}

// unanswered replaces an error whose text may quote the URL or the answer.
func (s service) unanswered(err error) error {
	for _, ended := range []error{context.Canceled, context.DeadlineExceeded} {
		if errors.Is(err, ended) {
			return fmt.Errorf("%s: %w", s, ended)
		}
	}
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
		return s.failed("could not connect")
	}
	return s.unclear()
}

func (s service) unclear() error { return s.failed("no clear answer") }

func (s service) failed(reason string) error { return fmt.Errorf("%s: %s", s, reason) }
