package messages

import (
	"crypto/ecdh"
	"encoding/base64"
	"errors"
	"net/url"
	"strings"

	"tend/internal/fault"
	"tend/internal/phone"
	"tend/internal/public"
	"tend/models/db"
)

const (
	maxChannelLabel = 100
	maxEndpoint     = 2000
	authSecretBytes = 16
)

// ChannelChoices are what can be changed about a channel. A nil field stays as it is.
type ChannelChoices struct {
	Label       *string `json:"label"`
	UrgentOnly  *bool   `json:"urgent_only"`
	ShowDetails *bool   `json:"show_details"`
}

// ChannelInput is a channel to add.
type ChannelInput struct {
	Kind         string        `json:"kind"`
	Phone        string        `json:"phone"`
	Subscription *Subscription `json:"subscription"`
	ChannelChoices
}

// Subscription is what a browser's PushSubscription gives as JSON.
type Subscription struct {
	Endpoint string `json:"endpoint"`
	Keys     struct {
		P256dh string `json:"p256dh"`
		Auth   string `json:"auth"`
	} `json:"keys"`
}

func (in ChannelChoices) applyTo(c *OwnChannel, checks *fault.Checks) {
	if in.Label != nil {
		c.Label = checks.Line("label", *in.Label, maxChannelLabel)
	}
	if in.UrgentOnly != nil {
		c.UrgentOnly = *in.UrgentOnly
	}
	if in.ShowDetails != nil {
		if c.ShowDetails = *in.ShowDetails; c.ShowDetails && !c.Kind.IsPhone() {
			checks.Fail("show_details", "is only for texts and calls: the other channels always have the details")
		}
	}
}

// channel checks the input, and returns its kind and where it leads.
func (in ChannelInput) channel(settings *db.Settings) (*OwnChannel, error) {
	var checks fault.Checks
	c := &OwnChannel{Kind: fault.OneOf(&checks, "kind", in.Kind, OutsideChannels...)}
	if err := checks.Err(); err != nil {
		return nil, err
	}
	if c.Kind.IsPhone() {
		c.Address = fault.Parse(&checks, "phone", in.Phone, func(typed string) (string, error) { return phone.Parse(typed, settings.OwnPhone) })
	} else if in.Phone != "" {
		checks.Fail("phone", "is only for the kinds sms and voice")
	}
	switch s := in.Subscription; {
	case s == nil && c.Kind == ChannelWebPush:
		checks.Missing("subscription")
	case c.Kind == ChannelWebPush:
		c.Confirmed = true
		c.Address = fault.Parse(&checks, "subscription.endpoint", s.Endpoint, func(link string) (string, error) { return link, checkEndpoint(link, settings.AllowPrivatePush) })
		c.PublicKey = fault.Parse(&checks, "subscription.keys.p256dh", s.Keys.P256dh, parsePublicKey)
		c.AuthSecret = fault.Parse(&checks, "subscription.keys.auth", s.Keys.Auth, parseAuthSecret)
	case s != nil:
		checks.Fail("subscription", "is only for the kind web_push")
	}
	in.applyTo(c, &checks)
	return c, checks.Err()
}

// checkEndpoint refuses what can be seen to be private. A name's addresses are checked at each connection.
func checkEndpoint(link string, allowPrivate bool) error {
	u, err := url.Parse(link)
	switch {
	case len(link) > maxEndpoint:
		return errors.New("must be at most 2000 characters")
	case err != nil || u.Hostname() == "" || u.Scheme != "https" && (u.Scheme != "http" || !allowPrivate):
		return errors.New("must be an https:// URL")
	case !allowPrivate && public.IsPrivateHost(u.Hostname()):
		return errors.New("is on a private network, which needs TEND_ALLOW_PRIVATE_PUSH=true")
	}
	return nil
}

// keyBytes reads base64 in either alphabet, padded or not.
func keyBytes(text string) []byte {
	raw, err := base64.RawURLEncoding.DecodeString(strings.NewReplacer("+", "-", "/", "_", "=", "").Replace(text))
	if err != nil {
		return nil
	}
	return raw
}

func parsePublicKey(text string) (string, error) {
	raw := keyBytes(text)
	if _, err := ecdh.P256().NewPublicKey(raw); err != nil {
		return "", errors.New("must be a P-256 public key in base64")
	}
	return base64.RawURLEncoding.EncodeToString(raw), nil
}

func parseAuthSecret(text string) (string, error) {
	raw := keyBytes(text)
	if len(raw) != authSecretBytes {
		return "", errors.New("must be 16 bytes in base64")
	}
	return base64.RawURLEncoding.EncodeToString(raw), nil
}
