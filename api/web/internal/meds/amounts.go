package meds

import (
	"regexp"

	"tend/api/web/internal/kit"
	"tend/internal/fault"
)

// "2,5" is one amount to some people and two to others, and "1.000" is one or a thousand. A wrong guess is a wrong dose.
var (
	decimalComma = regexp.MustCompile(`,\d|^\d+, \d+$`)
	thousands    = regexp.MustCompile(`(^|\s)[1-9]\d{0,2}\.\d\d0($|[\s,])`)
)

// plainAmounts refuses those of the fields that could be read in two ways.
func plainAmounts(v *kit.Visit, fields ...string) error {
	for _, field := range fields {
		if thousands.MatchString(v.Text(field)) {
			return fault.OnField(fault.Invalid, field, "could be read in two ways: write 1500 or 1.5, not 1.500")
		}
	}
	return nil
}
