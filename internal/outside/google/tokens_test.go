package google

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"
)

func TestTheTokenCacheIsBounded(t *testing.T) {
	var cache tokenCache
	for i := range maxTokens + 10 {
		token := &oauth2.Token{}
		cache.put(strconv.Itoa(i), token)
		require.Same(t, token, cache.get(strconv.Itoa(i)))
	}
	require.Len(t, cache.tokens, maxTokens)
}
