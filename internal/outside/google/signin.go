package google

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/oauth2"
	"google.golang.org/api/calendar/v3"
)

const maxAnswer = 1 << 20

// Identity is who signed in.
type Identity struct {
	Subject, Email string
	EmailVerified  bool
	Name, Picture  string
	// RefreshToken is empty if Google gave none or the user withheld their calendar.
	RefreshToken string
	// HostedDomain is set only for an account that a Google Workspace organization manages.
	HostedDomain string
}

// AuthURL is the consent page. Google gives a refresh token only for offline
// access, and after the first time only if consent is asked for again.
func (c *Client) AuthURL(redirectURL, state, verifier string) string {
	return c.oauth(redirectURL).AuthCodeURL(state,
		oauth2.AccessTypeOffline, oauth2.SetAuthURLParam("prompt", "consent"), oauth2.S256ChallengeOption(verifier))
}

// Exchange redeems the code that the consent page sent back.
func (c *Client) Exchange(ctx context.Context, redirectURL, code, verifier string) (Identity, error) {
	if code == "" {
		return Identity{}, ErrBadCode
	}
	ctx, cancel := c.begin(ctx)
	defer cancel()
	token, err := c.oauth(redirectURL).Exchange(ctx, code, oauth2.VerifierOption(verifier))
	if oauthCode(err) == "invalid_grant" {
		return Identity{}, ErrBadCode
	}
	if err != nil {
		return Identity{}, passing(err)
	}
	who, err := c.identify(ctx, token)
	if err != nil {
		return Identity{}, err
	}
	if granted, _ := token.Extra("scope").(string); slices.Contains(strings.Fields(granted), calendar.CalendarEventsScope) {
		who.RefreshToken = token.RefreshToken
	}
	return who, nil
}

func (c *Client) identify(ctx context.Context, token *oauth2.Token) (Identity, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.url("openidconnect.googleapis.com", "/v1/userinfo"), nil)
	if err != nil {
		return Identity{}, passing(err)
	}
	token.SetAuthHeader(request)
	var user struct {
		Sub, Email, Name, Picture, HD string
		Verified                      bool `json:"email_verified"`
	}
	status, err := c.send(request, &user)
	switch {
	case err != nil:
		return Identity{}, err
	case status != http.StatusOK:
		return Identity{}, answered(status, "")
	case user.Sub == "" || user.Email == "":
		return Identity{}, errors.New("google: the profile has no ID or e-mail address")
	}
	return Identity{Subject: user.Sub, Email: user.Email, EmailVerified: user.Verified, Name: user.Name, Picture: user.Picture, HostedDomain: user.HD}, nil
}

// Revoke gives up Tend's access. Google ends every token of that user, newer ones
// too, so a token that was only replaced must not be revoked. One that is already
// revoked is no error.
func (c *Client) Revoke(ctx context.Context, refreshToken string) error {
	if refreshToken == "" {
		return nil
	}
	ctx, cancel := c.begin(ctx)
	defer cancel()
	c.tokens.drop(refreshToken)
	form := strings.NewReader(url.Values{"token": {refreshToken}}.Encode())
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.url("oauth2.googleapis.com", "/revoke"), form)
	if err != nil {
		return passing(err)
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	var answer struct{ Error string }
	status, err := c.send(request, &answer)
	if err != nil || status == http.StatusOK || answer.Error == "invalid_token" {
		return err
	}
	return answered(status, answer.Error)
}

// send fills in as much of answer as the body gives.
func (c *Client) send(request *http.Request, answer any) (status int, err error) {
	response, err := c.http.Do(request)
	if err != nil {
		return 0, passing(err)
	}
	defer func() { _ = response.Body.Close() }()
	_ = json.NewDecoder(io.LimitReader(response.Body, maxAnswer)).Decode(answer) // it may be empty, or a proxy's HTML
	return response.StatusCode, nil
}
