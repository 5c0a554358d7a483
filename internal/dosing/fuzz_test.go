package dosing

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

func FuzzReply(f *testing.F) {
	for _, text := range []string{
		"took the Adderall XR, with food", "skip, my stomach is off", "no because I feel sick", "snooze for half an hour",
		"remind me in 999 h", ":+1::skin-tone-3:", "I’m not taking this one", "did I take it?", "undo", "İ\xff",
	} {
		f.Add(text, "Adderall XR")
	}
	f.Fuzz(func(t *testing.T, text, medicine string) {
		medicines := []string{"Adderall", medicine}
		reply := ParseReply(text, medicines)
		if reply.Intent == Unclear || strings.Contains(text, "?") {
			require.Zero(t, reply)
		}
		require.Subset(t, medicines, reply.Medicines)
		require.Equal(t, reply.Intent == Snooze, reply.Minutes >= 1 && reply.Minutes <= MaxSnoozeMinutes)
		require.True(t, utf8.ValidString(reply.Note) || !utf8.ValidString(text))
	})
}

func FuzzAmountsAndShares(f *testing.F) {
	for _, text := range []string{"2.5", ".25", "5.", "1e6", "1e999999999", "0.00001", "0", "1/3", "2/4", "1/64", "99/98"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if amount, err := ParseStock(text); err == nil {
			again, err := ParseStock(amount.String())
			require.NoError(t, err)
			require.True(t, amount.Equal(again) && !amount.IsNegative())
		}
		if share, err := ParseShare(text); err == nil {
			again, err := ParseShare(string(share))
			require.NoError(t, err)
			require.Equal(t, share, again)
			_, err = json.Marshal(share)
			require.NoError(t, err)
		}
	})
}
