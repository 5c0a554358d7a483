package ics

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"unicode"
)

// Limits in characters. Longer text is cut short.
const (
	maxTitle       = 500
	maxLocation    = 1000
	maxDescription = 10_000
	maxUID         = 255
)

var escapes = strings.NewReplacer(`\\`, `\`, `\n`, "\n", `\N`, "\n", `\,`, ",", `\;`, ";", `\:`, ":", `\"`, `"`, `\'`, "'", `\r`, "")

// plainText reads a TEXT value. Control characters are dropped: a database
// refuses NUL, and a terminal obeys escapes.
func plainText(value string, limit int) string {
	if strings.Contains(value, `\`) {
		value = escapes.Replace(value)
	}
	value = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, value)
	return shorten(value, limit)
}

// oneLine is plainText with spaces for line breaks and tabs.
func oneLine(value string, limit int) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || r == '\t' {
			return ' '
		}
		return r
	}, plainText(value, limit))
}

// placeText joins the lines of a location, such as a venue and its street, into one address.
func placeText(value string) string {
	var parts []string
	for line := range strings.Lines(plainText(value, maxLocation)) {
		if line = strings.Trim(line, ", \t\n"); line != "" {
			parts = append(parts, line)
		}
	}
	return shorten(strings.Join(parts, ", "), maxLocation)
}

// uidText hashes a long UID, as two that were cut short could become the same.
func uidText(value string) string {
	if len(value) > maxUID {
		sum := sha256.Sum256([]byte(value))
		return hex.EncodeToString(sum[:])
	}
	return oneLine(value, maxUID)
}

func shorten(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	for i := range s {
		if limit--; limit < 0 {
			return s[:i]
		}
	}
	return s
}

func vocabulary(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}
