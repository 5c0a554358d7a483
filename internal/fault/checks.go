package fault

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Checks gathers every problem in one request, so that they are reported together.
type Checks struct{ fields []Field }

// Fail records a problem. The message continues the field's name.
func (c *Checks) Fail(field, format string, args ...any) {
	c.fail(field, "format", format, args...)
}

// Missing records that a required field was left out.
func (c *Checks) Missing(field string) { c.fail(field, "required", "is required") }

// Say records a problem in words that stand by themselves.
func (c *Checks) Say(field, message string) {
	c.fields = append(c.fields, Field{field, "format", message, nil})
}

func (c *Checks) fail(field, rule, format string, args ...any) {
	c.fields = append(c.fields, Field{field, rule, field + " " + fmt.Sprintf(format, args...), nil})
}

// Required returns a trimmed line of 1 to limit characters.
func (c *Checks) Required(field, value string, limit int) string {
	value = c.Line(field, value, limit)
	if value == "" {
		c.Missing(field)
	}
	return value
}

// Line returns a trimmed, possibly empty line of at most limit characters.
func (c *Checks) Line(field, value string, limit int) string {
	return c.text(field, value, limit, unicode.IsControl)
}

// Text is like Line, and allows line breaks and tabs.
func (c *Checks) Text(field, value string, limit int) string {
	return c.text(field, value, limit, func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) })
}

func (c *Checks) text(field, value string, limit int, refused func(rune) bool) string {
	value = strings.TrimSpace(value)
	switch {
	case utf8.RuneCountInString(value) > limit:
		c.fail(field, "maxLength", "must be at most %d characters", limit)
	case !utf8.ValidString(value) || strings.ContainsFunc(value, refused):
		c.Fail(field, "must not contain control characters")
	}
	return value
}

// Between checks that low <= value <= high.
func (c *Checks) Between(field string, value, low, high int) int {
	if value < low || value > high {
		rule := "maximum"
		if value < low {
			rule = "minimum"
		}
		c.fail(field, rule, "must be between %d and %d", low, high)
	}
	return value
}

// OneOf returns the allowed value that matches, ignoring case and outer spaces.
func OneOf[T ~string](c *Checks, field, value string, allowed ...T) T {
	choice := T(strings.ToLower(strings.TrimSpace(value)))
	if !slices.Contains(allowed, choice) {
		c.fail(field, "enum", "must be one of %v", allowed)
	}
	return choice
}

// Parse reads a required field with a parser whose errors continue the field's name.
func Parse[T any](c *Checks, field, value string, parse func(string) (T, error)) T {
	var parsed T
	value = strings.TrimSpace(value)
	if value == "" {
		c.Missing(field)
		return parsed
	}
	parsed, err := parse(value)
	if err != nil {
		c.Fail(field, "%v", err)
	}
	return parsed
}

// Err returns the problems found, or nil.
func (c *Checks) Err() error {
	if len(c.fields) == 0 {
		return nil
	}
	return &Error{Code: Invalid, Message: c.fields[0].Message, Fields: c.fields}
}
