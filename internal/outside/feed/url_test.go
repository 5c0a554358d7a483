package feed

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestLinksAsPeoplePasteThem(t *testing.T) {
	for pasted, want := range map[string]string{
		" https://example.com/a.ics?key=A%2Fb\n": "https://example.com/a.ics?key=A%2Fb",
		"webcal://example.com/A.ics":             "https://example.com/A.ics",
		"WEBCALS://example.com/a.ics":            "https://example.com/a.ics",
		"HTTP://example.com:8080/?team=U9 Red":   "http://example.com:8080/?team=U9%20Red",
	} {
		got, err := ParseURL(pasted)
		require.NoError(t, err, pasted)
		require.Equal(t, want, got)
	}
	for _, pasted := range []string{"", "example.com/a.ics", "file:///a.ics", "ftp://example.com/a", "https://", "https://:80/", "https://a b/", "https://example.com/#\x00"} {
		_, err := ParseURL(pasted)
		require.ErrorIs(t, err, errNotURL, pasted)
	}
	longest := "https://example.com/" + strings.Repeat("a", 1980)
	_, err := ParseURL(longest)
	require.NoError(t, err)
	_, err = ParseURL(longest + "a")
	require.ErrorContains(t, err, "2000")
}

func FuzzParseURL(f *testing.F) {
	f.Add("webcal://user:password@example.com:443/a b.ics?key=1#top")
	f.Fuzz(func(t *testing.T, pasted string) {
		link, err := ParseURL(pasted)
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "must be "))
			return
		}
		again, err := ParseURL(link)
		require.NoError(t, err)
		require.Equal(t, link, again)
	})
}
