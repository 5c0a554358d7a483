package google

import (
	"context"
	"fmt"
	"sync"

	"golang.org/x/oauth2"
)

// maxTokens bounds the cache. Beyond it some users cost one more request.
const maxTokens = 4096

// tokenCache holds access tokens, which last an hour, by refresh token.
type tokenCache struct {
	mutex  sync.Mutex
	tokens map[string]*oauth2.Token
}

func (t *tokenCache) get(refreshToken string) *oauth2.Token {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.tokens[refreshToken]
}

func (t *tokenCache) put(refreshToken string, token *oauth2.Token) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.tokens == nil {
		t.tokens = map[string]*oauth2.Token{}
	}
	for victim := range t.tokens {
		if len(t.tokens) < maxTokens {
			break
		}
		delete(t.tokens, victim)
	}
	t.tokens[refreshToken] = token
}

func (t *tokenCache) drop(refreshToken string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	delete(t.tokens, refreshToken)
}

func (c *Client) accessToken(ctx context.Context, refreshToken string) (*oauth2.Token, error) {
	if refreshToken == "" {
		return nil, ErrRevoked
	}
	if token := c.tokens.get(refreshToken); token.Valid() {
		return token, nil
	}
	token, err := c.oauth("").TokenSource(ctx, &oauth2.Token{RefreshToken: refreshToken}).Token()
	// A refused client ID or secret is the operator's to mend, and disconnects no user.
	if code := oauthCode(err); code == "invalid_grant" || code == "admin_policy_enforced" {
		return nil, fmt.Errorf("%w (%s)", ErrRevoked, code)
	}
	if err != nil {
		return nil, passing(err)
	}
	c.tokens.put(refreshToken, token)
	return token, nil
}
