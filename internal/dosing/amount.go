package dosing

import (
	"errors"
	"regexp"

	"github.com/shopspring/decimal"
)

// The digits are bounded before parsing, because 1e999999999 is valid JSON.
var amountForm = regexp.MustCompile(`^(\d{1,7}(\.\d{0,30})?|\.\d{1,30})([eE][+-]?\d)?$`)

// ParseAmount reads a dose: above 0, at most a million, with up to four decimals.
func ParseAmount(s string) (decimal.Decimal, error) {
	if amountForm.MatchString(s) {
		amount, err := decimal.NewFromString(s)
		if err == nil && amount.IsPositive() && amount.Equal(amount.Round(4)) && amount.LessThanOrEqual(decimal.New(1, 6)) {
			return amount, nil
		}
	}
	return decimal.Zero, errors.New("must be a number above 0 and at most 1000000, with up to 4 decimals, such as 2.5")
}
