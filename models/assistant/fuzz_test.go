package assistant

import (
	"encoding/json"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"tend/internal/fault"
)

func FuzzDollars(f *testing.F) {
	for _, text := range []string{"1e999999999", "0.000001"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var checks fault.Checks
		if dollars := readDollars(&checks, "price", new(json.Number(text)), 1000); checks.Err() == nil {
			require.True(t, !dollars.IsNegative() && dollars.Round(6).LessThanOrEqual(decimal.NewFromInt(1000)))
		}
	})
}
