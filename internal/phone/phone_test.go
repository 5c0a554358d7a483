package phone

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNumbersAsPeopleTypeThem(t *testing.T) {
	for typed, want := range map[string]string{
		"+13125550142": "+13125550142", "(312) 555-0142": "+13125550142", "1-312-555-0142": "+13125550142", "312.555.0142": "+13125550142",
		"+44 (0)20 7946 0000": "+442079460000", "0044 20 7946 0000": "+442079460000", "\u202a+1 312‑555‑0142\u202c": "+13125550142",
	} {
		got, err := Parse(typed, "+15005550006")
		require.NoError(t, err, typed)
		require.Equal(t, want, got, typed)
	}
	for _, typed := range []string{"", "911", "555-0142", "+1 312 555 0142 ext 4", "call me", "+0123456789", "020 7946 0000", "+1234567890123456"} {
		_, err := Parse(typed, "+15005550006")
		require.Error(t, err, typed)
	}
	_, err := Parse("312 555 0142", "+442079460000")
	require.Error(t, err, "its country is a guess")
}

func TestPlainKeepsLetters(t *testing.T) {
	require.Equal(t, ` Zoë's 50 µg - "now"`, Plain(`⏭️ Zoë’s 50 µg – “now”`))
}
