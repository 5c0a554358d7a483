// Package phone has the rules for phone numbers and texts. It does no I/O.
package phone

import (
	"errors"
	"slices"
	"strings"
	"unicode"
)

var errNumber = errors.New("must be a phone number with its country code, such as +44 20 7946 0000")

// Parse reads a number as people type it, and returns it in E.164. It may lack its country code
// only if Tend's own number is North American. Whether it exists is for its code to show.
func Parse(typed, own string) (string, error) {
	typed = strings.Replace(strings.TrimPrefix(strings.TrimSpace(typed), "tel:"), "(0)", "", 1)
	number := strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Cf) || strings.ContainsRune("()./", r) {
			return -1
		}
		return r
	}, typed)
	digits, international := strings.CutPrefix(number, "+")
	if !international {
		digits, international = strings.CutPrefix(number, "00")
	}
	if !international && strings.HasPrefix(own, "+1") {
		digits, international = "1"+strings.TrimPrefix(number, "1"), true
	}
	if !international || len(digits) < 8 || len(digits) > 15 || digits[0] == '0' || digits[0] == '1' && len(digits) != 11 ||
		strings.ContainsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }) {
		return "", errNumber
	}
	return "+" + digits, nil
}

// OptedOut is the reason why a number gets no texts after one of the words that OptsOut knows.
const OptedOut = "that number opted out of texts; text START to Tend's number first"

// OptsOut reports whether the provider takes a reply as an order to send that number no more.
func OptsOut(text string) bool {
	return slices.Contains([]string{"STOP", "STOPALL", "UNSUBSCRIBE", "CANCEL", "END", "QUIT"}, strings.ToUpper(strings.TrimSpace(text)))
}

var typography = strings.NewReplacer("’", "'", "‘", "'", "“", `"`, "”", `"`, "–", "-", "—", "-", "·", "-", "…", "...", "\u00a0", " ")

// Plain drops the typography and pictures that would more than double a text's price. Letters stay.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if r >= 0x2190 && unicode.In(r, unicode.So, unicode.Variation_Selector) {
			return -1
		}
		return r
	}, typography.Replace(text))
}
