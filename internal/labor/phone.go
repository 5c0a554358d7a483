package labor

import (
	"errors"
	"regexp"
	"strings"
	"unicode"
)

const maxPhoneText = 40 // bytes, as typed

var (
	// The (0) of "+44 (0)20" is dialled only without the country's code.
	trunkZero = regexp.MustCompile(`^(\+\d{1,3})\(0\)`)
	extension = regexp.MustCompile(`(?i),?(ext\.?|x|#)(\d{1,6})$`)
	dialable  = regexp.MustCompile(`^\+?(\d{2,15})(,\d+)?$`)
)

// Dial returns a number as a tel: link takes it. A comma is the pause before an extension.
func Dial(phone string) string {
	phone = strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.In(r, unicode.Dash, unicode.Cf) {
			return -1
		}
		return r
	}, phone)
	phone = extension.ReplaceAllString(trunkZero.ReplaceAllString(phone, "$1"), ",$2")
	return strings.NewReplacer("(", "", ")", "", ".", "", "/", "").Replace(phone)
}

// ParsePhone checks a person's number, and keeps the way it was written.
func ParsePhone(typed string) (string, error) {
	return parseNumber(typed, 5, "must be a phone number of 5 to 15 digits, such as +1 312 555 0142")
}

// ParseEmergencyNumber is ParsePhone for numbers as short as France's 15.
func ParseEmergencyNumber(typed string) (string, error) {
	return parseNumber(typed, 2, "must be one phone number, such as 911 or 112")
}

func parseNumber(typed string, fewestDigits int, problem string) (string, error) {
	// A number copied from a phone's contacts comes with invisible marks.
	typed = strings.Join(strings.FieldsFunc(typed, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }), " ")
	if parts := dialable.FindStringSubmatch(Dial(typed)); parts == nil || len(parts[1]) < fewestDigits || len(typed) > maxPhoneText {
		return "", errors.New(problem)
	}
	return typed, nil
}
