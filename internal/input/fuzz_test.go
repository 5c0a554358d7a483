package input

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzEmail(f *testing.F) {
	for _, text := range []string{"Ann@example.com", "Ann <ann@example.com>"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if email, err := ParseEmail(text); err == nil {
			require.NotContains(t, email, "\n")
			require.NotContains(t, email, "\x00")
		}
	})
}
