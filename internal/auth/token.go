package auth

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"tend/internal/fault"
)

const (
	// SessionLength is how long a login lasts.
	SessionLength = 24 * time.Hour
	// RefreshWithin is the time left at which a response carries a new token.
	RefreshWithin = time.Hour

	apiTokenPrefix = "tend_"
)

// Claims are the contents of a JWT.
type Claims struct {
	jwt.RegisteredClaims
	Email string `json:"email,omitempty"`
	Role  string `json:"role"`
	// CaseID is set in a woman's token, which names a case and no account.
	CaseID string `json:"case_id,omitempty"`
	// Version must equal the account's. Raising that ends older tokens, even
	// those issued in the same second.
	Version int `json:"ver,omitempty"`
}

// Key is the instance's secret.
type Key []byte

// Sign returns a JWT for claims that lasts from now for the given time.
func (k Key) Sign(claims Claims, now time.Time, lasts time.Duration) (string, error) {
	claims.IssuedAt, claims.ExpiresAt = jwt.NewNumericDate(now), jwt.NewNumericDate(now.Add(lasts))
	return jwt.NewWithClaims(jwt.SigningMethodHS256, claims).SignedString([]byte(k))
}

// Verify returns a JWT's claims, or a fault that tells expired from invalid.
func (k Key) Verify(token string, now time.Time) (Claims, error) {
	var claims Claims
	_, err := jwt.ParseWithClaims(token, &claims, func(*jwt.Token) (any, error) { return []byte(k), nil },
		jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}),
		jwt.WithExpirationRequired(),
		jwt.WithTimeFunc(func() time.Time { return now }))
	switch {
	case errors.Is(err, jwt.ErrTokenExpired):
		return Claims{}, fault.New(fault.TokenExpired, "The token has expired. Log in again.")
	case err != nil:
		return Claims{}, fault.New(fault.InvalidToken, "The token is not valid.")
	}
	return claims, nil
}

// NewAPIToken returns a random bearer token for a bot.
func NewAPIToken() string { return apiTokenPrefix + rand.Text() }

// IsAPIToken tells an API token from a JWT.
func IsAPIToken(token string) bool { return strings.HasPrefix(token, apiTokenPrefix) }

// Digest is what is stored in place of a random token.
func Digest(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}

// Digest is what is stored in place of a secret short enough to be guessed by
// someone who has the database but not the key.
func (k Key) Digest(purpose, secret string) string {
	mac := hmac.New(sha256.New, k)
	mac.Write([]byte(purpose + "\x00" + secret))
	return hex.EncodeToString(mac.Sum(nil))
}
