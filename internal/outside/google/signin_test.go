package google_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/outside/google"
	"tend/internal/testkit/fakegoogle"
)

const (
	email    = "sam@example.com"
	redirect = "https://tend.example/callback"
	verifier = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk" // the example in RFC 7636
)

func start(t *testing.T) (*fakegoogle.Google, *google.Client) {
	fake := fakegoogle.Start(t)
	return fake, google.New(fake.Config())
}

func signIn(t *testing.T, fake *fakegoogle.Google, client *google.Client, who fakegoogle.Account) google.Identity {
	t.Helper()
	code, state := fake.Consent(client.AuthURL(redirect, "a state", verifier), who)
	require.Equal(t, "a state", state)
	identity, err := client.Exchange(t.Context(), redirect, code, verifier)
	require.NoError(t, err)
	return identity
}

func TestAuthURL(t *testing.T) {
	page, err := url.Parse(google.New(google.Config{ClientID: "id", ClientSecret: "secret"}).AuthURL(redirect, "s", verifier))
	require.NoError(t, err)
	require.Equal(t, "accounts.google.com", page.Host)
	require.Equal(t, url.Values{
		"client_id": {"id"}, "redirect_uri": {redirect}, "state": {"s"}, "response_type": {"code"},
		"access_type": {"offline"}, "prompt": {"consent"},
		"code_challenge": {"E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"}, "code_challenge_method": {"S256"},
		"scope": {"openid email profile https://www.googleapis.com/auth/calendar.events"},
	}, page.Query())
}

func TestSignIn(t *testing.T) {
	fake, client := start(t)
	sam := signIn(t, fake, client, fakegoogle.Account{Email: email, Name: "Sam"})
	require.Equal(t, email, sam.Email)
	require.Equal(t, "Sam", sam.Name)
	require.True(t, sam.EmailVerified)
	require.NotEmpty(t, sam.Picture)
	require.Equal(t, "example.com", sam.HostedDomain)
	personal := signIn(t, fake, client, fakegoogle.Account{Email: email, Personal: true})
	require.Empty(t, personal.HostedDomain)
	require.NotEqual(t, sam.Subject, personal.Subject)
	require.NotEmpty(t, sam.RefreshToken)

	again := signIn(t, fake, client, fakegoogle.Account{Email: email})
	require.Equal(t, sam.Subject, again.Subject)
	require.NotEmpty(t, again.RefreshToken)

	kim := signIn(t, fake, client, fakegoogle.Account{Email: "kim@example.com", Unverified: true, DeniesCalendar: true})
	require.NotEqual(t, sam.Subject, kim.Subject)
	require.False(t, kim.EmailVerified)
	require.Empty(t, kim.RefreshToken)
}

func TestBadCodes(t *testing.T) {
	fake, client := start(t)
	newCode := func() string {
		code, _ := fake.Consent(client.AuthURL(redirect, "s", verifier), fakegoogle.Account{Email: email})
		return code
	}
	exchange := func(redirect, code, verifier string) error {
		_, err := client.Exchange(t.Context(), redirect, code, verifier)
		return err
	}
	used := newCode()
	require.NoError(t, exchange(redirect, used, verifier))
	for _, code := range []string{used, "made up", ""} {
		require.ErrorIs(t, exchange(redirect, code, verifier), google.ErrBadCode)
	}
	require.ErrorIs(t, exchange(redirect, newCode(), verifier+"x"), google.ErrBadCode)
	require.EqualError(t, exchange(redirect+"/other", newCode(), verifier), "google: HTTP 400, redirect_uri_mismatch")
}

func TestRevokeEndsEveryTokenAndMayBeRepeated(t *testing.T) {
	fake, client := start(t)
	older := signIn(t, fake, client, fakegoogle.Account{Email: email}).RefreshToken
	newer := signIn(t, fake, client, fakegoogle.Account{Email: email}).RefreshToken
	require.False(t, fake.Revoked(email))
	require.NoError(t, client.Revoke(t.Context(), older))
	require.True(t, fake.Revoked(email))
	require.NoError(t, client.Revoke(t.Context(), older))
	require.ErrorIs(t, client.Calendar(newer).Put(t.Context(), game(), false), google.ErrRevoked)
}
