// Package feed downloads calendar feeds within limits of size, time and address. A feed's URL is a secret, so
// no error holds it, and each is written for the parent who added the feed. It touches no database, and
// leaves reading the feed to its caller.
package feed

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"syscall"
	"time"

	"tend/internal/public"
)

// MaxBytes is the largest feed, measured after decompression.
const MaxBytes = 10 << 20

const (
	timeLimit    = 20 * time.Second
	maxRedirects = 5
	maxValidator = 1000 // bytes
)

// Fetcher downloads feeds. It is safe for concurrent use.
type Fetcher struct{ client *http.Client }

// Validators name the version of a feed that was last fetched.
type Validators struct{ ETag, LastModified string }

// Result is a whole feed, or word that the known version is still current.
type Result struct {
	Body        []byte
	NotModified bool
	Validators  Validators
}

// New returns a Fetcher that reaches only public addresses, unless allowPrivate is set.
func New(allowPrivate bool) *Fetcher {
	if allowPrivate {
		return newFetcher(nil)
	}
	return newFetcher(refusePrivate)
}

// newFetcher runs guard on each address just before connecting to it, so after
// DNS and on every redirect. There is no proxy, which would hide the address.
func newFetcher(guard func(network, address string, conn syscall.RawConn) error) *Fetcher {
	return &Fetcher{client: &http.Client{
		Timeout:       timeLimit,
		CheckRedirect: checkRedirect,
		Transport: &http.Transport{
			DialContext:            (&net.Dialer{Control: guard, Timeout: timeLimit}).DialContext,
			TLSHandshakeTimeout:    timeLimit,
			ForceAttemptHTTP2:      true,
			DisableKeepAlives:      true, // a feed is fetched about once an hour
			MaxResponseHeaderBytes: 256 << 10,
		},
	}}
}

func refusePrivate(network, address string, _ syscall.RawConn) error {
	if !public.Allows(network, address) {
		return errPrivate
	}
	return nil
}

func checkRedirect(next *http.Request, earlier []*http.Request) error {
	if len(earlier) > maxRedirects {
		return errRedirects
	}
	next.Header.Del("Referer")
	switch next.URL.Scheme {
	case "webcal", "webcals":
		next.URL.Scheme = "https"
	case "http", "https":
	default:
		return errBadRedirect
	}
	return nil
}

// Fetch downloads a feed unless it is still the known version. If ctx ends first, the error is ctx's.
func (f *Fetcher) Fetch(ctx context.Context, url string, known Validators) (Result, error) {
	request, err := newRequest(ctx, url, known)
	if err != nil {
		return Result{}, fmt.Errorf("the calendar's address %w", err)
	}
	response, err := f.client.Do(request)
	if err != nil {
		return Result{}, cmp.Or(ctx.Err(), explain(err, errUnreachable))
	}
	defer func() { _ = response.Body.Close() }() // nothing was written, so nothing can be lost

	sent := Validators{validator(response.Header.Get("ETag")), validator(response.Header.Get("Last-Modified"))}
	switch status := response.StatusCode; {
	case status == http.StatusNotModified && known != Validators{}:
		return Result{NotModified: true, Validators: Validators{cmp.Or(sent.ETag, known.ETag), cmp.Or(sent.LastModified, known.LastModified)}}, nil
	case status != http.StatusOK && status != http.StatusNonAuthoritativeInfo:
		return Result{}, statusError(status)
	case response.ContentLength > MaxBytes:
		return Result{}, errTooLarge
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, MaxBytes+1))
	if err != nil {
		return Result{}, cmp.Or(ctx.Err(), explain(err, errCutOff))
	}
	if len(body) > MaxBytes {
		return Result{}, errTooLarge
	}
	return Result{Body: body, Validators: sent}, nil
}

func newRequest(ctx context.Context, url string, known Validators) (*http.Request, error) {
	link, err := ParseURL(url)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, link, nil)
	if err != nil {
		return nil, errNotURL
	}
	request.Header.Set("User-Agent", "Tend (calendar subscription)")
	request.Header.Set("Accept", "text/calendar, */*;q=0.5")
	if known.ETag != "" {
		request.Header.Set("If-None-Match", known.ETag)
	}
	if known.LastModified != "" {
		request.Header.Set("If-Modified-Since", known.LastModified)
	}
	return request, nil
}

// validator drops a header that could not be stored as text and sent back.
func validator(value string) string {
	if len(value) > maxValidator || strings.ContainsFunc(value, func(r rune) bool { return r < ' ' || r > '~' }) {
		return ""
	}
	return value
}
