package auth

import (
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/require"

	"tend/internal/fault"
)

func TestPasswords(t *testing.T) {
	hash := HashPassword("caf\u00e9 au lait")
	require.True(t, CheckPassword(hash, "caf\u00e9 au lait"))
	require.True(t, CheckPassword(hash, "cafe\u0301 au lait"), "the same letters from another keyboard")
	require.False(t, CheckPassword(hash, "cafe au lait"))
	require.False(t, CheckPassword("", ""))
	require.NotEqual(t, hash, HashPassword("caf\u00e9 au lait"), "each hash has its own salt")
}

func TestTokens(t *testing.T) {
	key, now := Key("0123456789abcdef"), time.Date(2026, 5, 23, 8, 0, 0, 0, time.UTC)
	token, err := key.Sign(Claims{Role: "user"}, now, time.Hour)
	require.NoError(t, err)

	claims, err := key.Verify(token, now.Add(59*time.Minute))
	require.NoError(t, err)
	require.Equal(t, "user", claims.Role)

	_, err = key.Verify(token, now.Add(time.Hour))
	require.True(t, fault.Is(err, fault.TokenExpired))
	_, err = Key("another key").Verify(token, now.Add(time.Hour))
	require.True(t, fault.Is(err, fault.InvalidToken), "a forged token is invalid, whatever its age")

	unsigned, err := jwt.NewWithClaims(jwt.SigningMethodNone, claims).SignedString(jwt.UnsafeAllowNoneSignatureType)
	require.NoError(t, err)
	_, err = key.Verify(unsigned, now)
	require.True(t, fault.Is(err, fault.InvalidToken))
}
