package icsout

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxLine is in octets, without the line break.
const maxLine = 75

var escapes = strings.NewReplacer(`\`, `\\`, ";", `\;`, ",", `\,`, "\r\n", `\n`, "\n", `\n`, "\r", `\n`,
	// Some readers end a line at Unicode's own breaks too.
	"\u0085", `\n`, "\u2028", `\n`, "\u2029", `\n`)

type writer struct{ bytes.Buffer }

// text writes a TEXT property, unless it is empty. Control characters have no
// escape and are dropped; bytes that are not UTF-8 become U+FFFD.
func (w *writer) text(name, value string) {
	value = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\t' {
			return -1
		}
		return r
	}, escapes.Replace(value))
	if value != "" {
		w.line(name + ":" + value)
	}
}

// line folds between characters, never inside one.
func (w *writer) line(s string) {
	for room := maxLine; len(s) > room; room = maxLine - len(" ") {
		for !utf8.RuneStart(s[room]) {
			room--
		}
		w.WriteString(s[:room])
		w.WriteString("\r\n ")
		s = s[room:]
	}
	w.WriteString(s)
	w.WriteString("\r\n")
}
