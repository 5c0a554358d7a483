package calendars

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func FuzzPhotosAndBounds(f *testing.F) {
	for _, text := range []string{"data:image/png;base64,iVBORw0KGgo=", "9999-12-31", "2026-05-23T08:00:00 02:00"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if photo, err := parsePhoto(text); err == nil {
			require.NotEmpty(t, photo.Data)
		}
		if end, err := parseBound(time.UTC, 1)(text); err == nil {
			require.Less(t, end.instant.Year(), 10_000)
		}
	})
}
