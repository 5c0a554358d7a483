package models

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"tend/internal/fault"
)

func FuzzFields(f *testing.F) {
	for _, text := range []string{"Ann@example.com", "data:image/png;base64,iVBORw0KGgo=", "1e999999999", "0.000001", "9999-12-31", "2026-05-23T08:00:00 02:00"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if email, err := parseEmail(text); err == nil {
			require.NotContains(t, email, "\n")
			require.NotContains(t, email, "\x00")
		}
		if photo, err := parsePhoto(text); err == nil {
			require.NotEmpty(t, photo.Data)
		}
		if end, err := parseBound(time.UTC, 1)(text); err == nil {
			require.Less(t, end.instant.Year(), 10_000)
		}
		var checks fault.Checks
		if dollars := readDollars(&checks, "price", new(json.Number(text)), 1000); checks.Err() == nil {
			require.True(t, !dollars.IsNegative() && dollars.Round(6).LessThanOrEqual(decimal.NewFromInt(1000)))
		}
	})
}
