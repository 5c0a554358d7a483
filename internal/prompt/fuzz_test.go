package prompt

import (
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"tend/internal/recall"
)

func FuzzFindings(f *testing.F) {
	f.Add("<think>[1]</think>```json\n" + `{"facts":[{"subject":"I","predicate":"Lives In","object":"Chicago","confidence":0.9},null]}`)
	f.Add(`See [a]: [{"subject":"\u0000","predicate":"likes","object":"\ud800"}]`)
	f.Fuzz(func(t *testing.T, answer string) {
		findings, _ := ReadFindings(answer)
		require.LessOrEqual(t, len(findings), maxFindings)
		for _, finding := range findings {
			require.Contains(t, recall.Predicates(), finding.Predicate)
			require.True(t, finding.Confidence >= 0 && finding.Confidence <= 1)
			for _, text := range []string{finding.Subject, finding.Object} {
				require.True(t, text != "" && utf8.ValidString(text))
				require.NotContains(t, text, "\x00")
			}
		}
	})
}
