package google_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/outside/google"
	"tend/internal/testkit/fakegoogle"
)

// broken returns a client of a Google that gives tokens, and hands the rest to handle.
func broken(t *testing.T, handle http.HandlerFunc) *google.Client {
	mux := http.NewServeMux()
	mux.Handle("/", handle)
	mux.HandleFunc("/token", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, `{"access_token": "a", "expires_in": 3599}`)
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return google.New(google.Config{BaseURL: server.URL})
}

func TestOnlyLostPermissionDisconnectsAUser(t *testing.T) {
	for _, c := range []struct {
		status  int
		reason  string
		revoked bool
	}{
		{403, "insufficientPermissions", true},
		{403, "notACalendarUser", true},
		{403, "quotaExceeded", false},
		{403, "accessNotConfigured", false},
		{401, "authError", false},
	} {
		client := broken(t, func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(c.status)
			_, _ = fmt.Fprintf(w, `{"error": {"code": %d, "message": "1 Elm St", "errors": [{"reason": %q}]}}`, c.status, c.reason)
		})
		err := client.Calendar("token").Put(t.Context(), game(), false)
		require.ErrorContains(t, err, c.reason)
		require.NotContains(t, err.Error(), "Elm")
		require.Equal(t, c.revoked, errors.Is(err, google.ErrRevoked), c.reason)
	}
}

func TestAWrongSecretDisconnectsNobody(t *testing.T) {
	fake, client := start(t)
	token := signIn(t, fake, client, fakegoogle.Account{Email: email}).RefreshToken
	config := fake.Config()
	config.ClientSecret = "mistyped"
	require.EqualError(t, google.New(config).Calendar(token).Put(t.Context(), game(), false), "google: HTTP 401, invalid_client")
}

func TestErrorsQuoteNothing(t *testing.T) {
	for text, handle := range map[string]http.HandlerFunc{
		"google: HTTP 502":        func(w http.ResponseWriter, r *http.Request) { http.Error(w, r.URL.String(), http.StatusBadGateway) },
		"google: HTTP 302":        func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/elsewhere", http.StatusFound) },
		"google: no clear answer": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	} {
		client := broken(t, handle)
		_, err := client.Exchange(t.Context(), redirect, "code", verifier)
		require.EqualError(t, err, text)
		require.EqualError(t, client.Revoke(t.Context(), "token"), text)
		require.EqualError(t, client.Calendar("token").Put(t.Context(), game(), false), text)
	}
}

func TestAStalledCallEndsWithItsContext(t *testing.T) {
	client := broken(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	require.ErrorIs(t, client.Calendar("token").Delete(ctx, game().ID), context.DeadlineExceeded)
}
