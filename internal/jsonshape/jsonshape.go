// Package jsonshape looks at JSON text without decoding it, so that what is too
// deep or too wide can be refused before it costs memory. It does not check syntax.
package jsonshape

import (
	"encoding/json"
	"iter"
	"strconv"
	"unicode"
	"unicode/utf16"
)

// maxNumber is in characters. Python, for one, refuses a long enough integer.
const maxNumber = 100

// tokens yields where each string, number and other byte begins, and its text.
func tokens(text []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for start := 0; start < len(text); {
			end := start + 1
			if text[start] == '"' {
				for ; end < len(text) && text[end] != '"'; end++ {
					if text[end] == '\\' {
						end++
					}
				}
				end = min(end+1, len(text))
			} else if beginsNumber(text[start]) {
				for end < len(text) && inNumber(text[end]) {
					end++
				}
			}
			if !yield(start, text[start:end]) {
				return
			}
			start = end
		}
	}
}

func beginsNumber(b byte) bool { return b == '-' || b >= '0' && b <= '9' }

func inNumber(b byte) bool { return beginsNumber(b) || b == '.' || b == 'e' || b == 'E' || b == '+' }

// Measure returns how many arrays and objects enclose the deepest value, and
// how many entries they hold in all. An empty one counts as holding one.
func Measure(text []byte) (deepest, entries int) {
	depth := 0
	for _, token := range tokens(text) {
		switch token[0] {
		case '[', '{':
			depth, entries = depth+1, entries+1
			deepest = max(deepest, depth)
		case ']', '}':
			depth--
		case ',':
			entries++
		}
	}
	return deepest, entries
}

// Prune puts null in place of each array or object that is nested deeper than limit.
func Prune(text []byte, limit int) []byte {
	var pruned []byte
	depth, kept := 0, 0 // text[:kept] has been dealt with
	for at, token := range tokens(text) {
		switch token[0] {
		case '[', '{':
			if depth++; depth == limit+1 {
				pruned, kept = append(append(pruned, text[kept:at]...), "null"...), len(text)
			}
		case ']', '}':
			if depth--; depth == limit {
				kept = at + 1
			}
		}
	}
	if pruned == nil {
		return text
	}
	return append(pruned, text[kept:]...)
}

// Portable reports whether valid JSON is free of what some parsers refuse:
// a number that no float holds, and half of a UTF-16 pair.
func Portable(text []byte) bool {
	for _, token := range tokens(text) {
		if !isPortable(token) {
			return false
		}
	}
	return true
}

// MakePortable replaces what Portable objects to in valid JSON: a number with null, and half of a pair with U+FFFD.
func MakePortable(text []byte) []byte {
	var mended []byte
	for _, token := range tokens(text) {
		if !isPortable(token) {
			var value *string // stays nil for a number
			if token[0] == '"' {
				_ = json.Unmarshal(token, &value) // decoding makes the replacement
			}
			token, _ = json.Marshal(value) // a string and nil always encode
		}
		mended = append(mended, token...)
	}
	return mended
}

func isPortable(token []byte) bool {
	if token[0] == '"' {
		return pairsAreWhole(token)
	}
	return !beginsNumber(token[0]) || isFloat(token)
}

func isFloat(number []byte) bool {
	if len(number) > maxNumber {
		return false
	}
	_, err := strconv.ParseFloat(string(number), 64)
	return err == nil
}

func pairsAreWhole(quoted []byte) bool {
	const width = len(`\u0000`)
	unitAt := func(i int) rune {
		if i+width > len(quoted) || quoted[i] != '\\' || quoted[i+1] != 'u' {
			return 0
		}
		unit, _ := strconv.ParseUint(string(quoted[i+2:i+width]), 16, 16) // valid JSON has four hex digits here
		return rune(unit)
	}
	for i := 0; i < len(quoted); i++ {
		if unit := unitAt(i); utf16.IsSurrogate(unit) {
			if utf16.DecodeRune(unit, unitAt(i+width)) == unicode.ReplacementChar {
				return false
			}
			i += 2*width - 1
		} else if quoted[i] == '\\' {
			i++
		}
	}
	return true
}
