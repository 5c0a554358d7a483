package recall

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzQuery(f *testing.F) {
	for _, text := range []string{"Where does my mother live?", `"a" OR b* NEAR(c) & !d:*`, "東京タワーはどこ", "ΟΔΟΣ café\x00\xff", "The Who", "℀ ⑴ ﷺ"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		terms := ParseQuery(text).Terms
		require.LessOrEqual(t, len(terms), maxTerms)
		require.Subset(t, strings.Fields(Words(text)), terms, "a text finds itself")
		for _, term := range terms {
			require.False(t, strings.ContainsAny(term, "\x00 \"'*:&|!()<>^\\-+"), "%q holds an operator", term)
		}
	})
}
