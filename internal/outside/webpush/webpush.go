// Package webpush sends Tend's messages to browsers. It talks only to the endpoints that browsers gave, through
// the address guard, and touches no database: the caller decides whether to try again.
package webpush

import (
	"context"
	"crypto/ecdh"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"time"

	webpush "github.com/SherClockHolmes/webpush-go"

	"tend/internal/auth"
	"tend/internal/notify"
	"tend/internal/public"
)

const (
	// maxPayload is what fits in the 4,096 bytes that every push service takes, beside the encryption's own.
	maxPayload = 3900
	// A message that does not say how long it stays true waits this long for a browser that is off.
	defaultTTL, urgentTTL = 24 * time.Hour, 3 * time.Hour
)

var errPrivate = errors.New("its address is private, which needs TEND_ALLOW_PRIVATE_PUSH=true")

// privateKey follows from Tend's secret, so every process has the same one with no setting.
func privateKey(secret auth.Key) *ecdh.PrivateKey {
	for n := 0; ; n++ { // about one seed in four billion is no key
		seed := sha256.Sum256([]byte(secret.Digest("web push", strconv.Itoa(n))))
		if key, err := ecdh.P256().NewPrivateKey(seed[:]); err == nil {
			return key
		}
	}
}

// PublicKey is the one that a browser subscribes with.
func PublicKey(secret auth.Key) string {
	return base64.RawURLEncoding.EncodeToString(privateKey(secret).PublicKey().Bytes())
}

// Sender is safe for concurrent use.
type Sender struct{ options webpush.Options }

// New returns a Sender. contact tells push services whom to write to: an https URL or a bare mail address.
func New(secret auth.Key, contact string, allowPrivate bool) *Sender {
	dialer := &net.Dialer{Control: func(network, address string, _ syscall.RawConn) error {
		if !allowPrivate && !public.Allows(network, address) {
			return errPrivate
		}
		return nil
	}}
	client := &http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport:     &http.Transport{DialContext: dialer.DialContext, ForceAttemptHTTP2: true, MaxIdleConnsPerHost: 100, IdleConnTimeout: time.Minute},
	}
	return &Sender{webpush.Options{
		HTTPClient: client, Subscriber: contact,
		VAPIDPublicKey: PublicKey(secret), VAPIDPrivateKey: base64.RawURLEncoding.EncodeToString(privateKey(secret).Bytes()),
	}}
}

// Browser is a subscription.
type Browser struct{ Endpoint, PublicKey, AuthSecret string }

// Notification is what the pages' service worker is given.
type Notification struct {
	Title string `json:"title"`
	Body  string `json:"body"`
	// Path is the page that a tap opens. It has no host: the browser knows how it reaches Tend.
	Path string `json:"path"`
	// Tag is shared by notifications of which a newer replaces an older.
	Tag     string   `json:"tag"`
	Urgent  bool     `json:"urgent"`
	Actions []Action `json:"actions"`
	Token   string   `json:"token,omitempty"` // for the actions
}

// Action is a notification's button.
type Action struct {
	Action string `json:"action"`
	Title  string `json:"title"`
}

func (n Notification) payload() ([]byte, error) {
	for {
		payload, err := json.Marshal(n)
		if err != nil || len(payload) <= maxPayload || n.Body == "" {
			return payload, err
		}
		// A button would also answer what no longer shows.
		n.Actions = nil
		if n.Body = strings.ToValidUTF8(n.Body[:len(n.Body)*3/4], ""); len(n.Body) > 20 {
			n.Body += "…"
		}
	}
}

// Send pushes n, which stays true for a given time, or for the usual one if that is 0. Every error is a *notify.Failure.
func (s *Sender) Send(ctx context.Context, to Browser, n Notification, trueFor time.Duration) error {
	payload, err := n.payload()
	if err != nil {
		return &notify.Failure{Verdict: notify.Refused, Reason: "the message could not be encoded"}
	}
	if trueFor <= 0 {
		trueFor = map[bool]time.Duration{false: defaultTTL, true: urgentTTL}[n.Urgent]
	}
	options, topic := s.options, sha256.Sum256([]byte(n.Tag+to.AuthSecret))
	options.TTL, options.Topic, options.Urgency = int(trueFor.Seconds()), base64.RawURLEncoding.EncodeToString(topic[:24]), webpush.UrgencyNormal
	if n.Urgent || len(n.Actions) > 0 { // a dozing phone holds back the others
		options.Urgency = webpush.UrgencyHigh
	}
	response, err := webpush.SendNotificationWithContext(ctx, payload, &webpush.Subscription{Endpoint: to.Endpoint, Keys: webpush.Keys{P256dh: to.PublicKey, Auth: to.AuthSecret}}, &options)
	op, _ := errors.AsType[*net.OpError](err)
	switch {
	case errors.Is(err, errPrivate):
		return &notify.Failure{Verdict: notify.Refused, Reason: errPrivate.Error()}
	case op != nil && op.Op == "dial":
		return &notify.Failure{Verdict: notify.NotSent, Reason: "could not connect"}
	case err != nil: // its text holds the endpoint, which is a secret
		return &notify.Failure{Verdict: notify.InDoubt, Reason: "no clear answer"}
	}
	_ = response.Body.Close() // the status says it all
	return failure(response)
}

func failure(response *http.Response) error {
	f := &notify.Failure{Verdict: notify.NotSent, Reason: fmt.Sprintf("HTTP %d", response.StatusCode)}
	switch status := response.StatusCode; {
	case status < 300:
		return nil
	case status == http.StatusNotFound, status == http.StatusGone:
		f.Verdict, f.Gone, f.Reason = notify.Refused, true, "the browser's subscription has ended"
	case status == http.StatusTooManyRequests:
		seconds, _ := strconv.Atoi(response.Header.Get("Retry-After"))
		f.Verdict, f.RetryAfter = notify.Throttled, time.Duration(min(max(seconds, 5), 600))*time.Second
	case status < 500:
		f.Verdict = notify.Refused
	}
	return f
}
