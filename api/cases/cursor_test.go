package cases

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/fault"
)

// Only a cursor that Tend could have given is taken.
func FuzzCursor(f *testing.F) {
	for _, text := range []string{cursor(afterEvent, 7), cursor(afterEvent, -1), cursor(afterEvent, 1001), cursor(beforeItem, 7), cursor("after:+0", 7), "Nw", "null", "="} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var checks fault.Checks
		if n := readCursor(&checks, afterEvent, text, -1, 1000); checks.Err() == nil && text != "" && text != "null" {
			require.True(t, n >= 0 && n <= 1000)
			require.Contains(t, text, cursor(afterEvent, n))
		}
	})
}
