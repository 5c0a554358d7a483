package main

import (
	"context"
	"strings"

	"tend/internal/outside/twilio"
	"tend/internal/outside/webpush"
	"tend/internal/phone"
)

// readChannels adds texts and calls, and tells the operations which channels there are.
func (s *settings) readChannels(r *reader) {
	const sid, token, from = "TEND_TWILIO_ACCOUNT_SID", "TEND_TWILIO_AUTH_TOKEN", "TEND_TWILIO_FROM"
	r.needs(sid, token)
	r.needs(token, from)
	r.needs(from, sid)
	client := &twilio.Client{
		AccountSID: r.text(sid), AuthToken: r.text(token), PublicURL: s.publicURL,
		From: read(r, from, "", func(typed string) (string, error) { return phone.Parse(typed, "") }),
		URL:  read(r, "TEND_TWILIO_URL", "https://api.twilio.com", parseBaseURL),
	}
	if client.From != "" {
		s.twilio = client
	}
	s.rules.HasSlack, s.rules.HasNtfy, s.rules.OwnPhone = s.slack.BotToken != "", s.push != nil, client.From
	s.rules.AllowPrivatePush = read(r, "TEND_ALLOW_PRIVATE_PUSH", false, parseSwitch)
}

// webPush gives push services a contact that Apple's takes: it refuses a local one.
func (a *app) webPush() *webpush.Sender {
	contact := "tend@example.com"
	if a.mail != nil {
		contact = a.mail.From.Address
	} else if strings.HasPrefix(a.publicURL, "https://") && strings.Contains(a.publicURL, ".") {
		contact = a.publicURL
	}
	return webpush.New(a.store.Key, contact, a.rules.AllowPrivatePush)
}

func (s settings) checkTwilio(ctx context.Context) error {
	if err := s.twilio.Check(ctx); err != nil || s.twilio.PublicURL != "" {
		return err
	}
	return advice("replies and keys have no way to arrive without TEND_PUBLIC_URL")
}
