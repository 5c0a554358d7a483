package fault

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// Ajv is a problem as the Ajv validator words it, for clients that read its entries.
type Ajv struct {
	Params  Params
	Message string
}

// Params are the particulars of a broken JSON Schema rule.
type Params struct {
	MissingProperty    string   `json:"missingProperty,omitempty"`
	AdditionalProperty string   `json:"additionalProperty,omitempty"`
	Type               string   `json:"type,omitempty"`
	Format             string   `json:"format,omitempty"`
	Pattern            string   `json:"pattern,omitempty"`
	Comparison         string   `json:"comparison,omitempty"`
	Limit              *int     `json:"limit,omitempty"`
	AllowedValues      []string `json:"allowedValues,omitempty"`
}

func (c *Checks) broke(field, rule string, params Params, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	c.fields = append(c.fields, Field{field, rule, cmp.Or(field, "body") + " " + message, &Ajv{params, message}})
}

// WrongType records that a field is not of a JSON type. The body itself has no name.
func (c *Checks) WrongType(field, want string) {
	c.broke(field, "type", Params{Type: want}, "must be %s", want)
}

// WrongFormat records that a field is not in a named format, such as "date".
func (c *Checks) WrongFormat(field, format string) {
	c.broke(field, "format", Params{Format: format}, "must match format %q", format)
}

// Unknown records that an object has a property that it may not have.
func (c *Checks) Unknown(object, property string) {
	c.broke(object, "additionalProperties", Params{AdditionalProperty: property}, "must NOT have additional properties")
}

// Characters checks a required text of 1 to limit characters, and returns it untrimmed.
func (c *Checks) Characters(field string, value *string, limit int) string {
	switch {
	case value == nil:
		c.Missing(field)
		return ""
	case !utf8.ValidString(*value) || strings.ContainsRune(*value, 0):
		c.Fail(field, "must be UTF-8 text with no NUL character")
	default:
		c.size(field, "Length", "characters", utf8.RuneCountInString(*value), limit)
	}
	return *value
}

// Items checks that a list has 1 to limit entries, and reports whether it does.
func (c *Checks) Items(field string, n, limit int) bool {
	c.size(field, "Items", "items", n, limit)
	return n >= 1 && n <= limit
}

func (c *Checks) size(field, rule, unit string, n, limit int) {
	if n < 1 {
		c.broke(field, "min"+rule, Params{Limit: new(1)}, "must NOT have fewer than 1 %s", unit)
	} else if n > limit {
		c.broke(field, "max"+rule, Params{Limit: &limit}, "must NOT have more than %d %s", limit, unit)
	}
}

// Range checks that low <= value <= high, and reports whether it is so.
func (c *Checks) Range(field string, value float64, low, high int) bool {
	switch {
	case value >= float64(low) && value <= float64(high):
		return true
	case value > float64(high):
		c.broke(field, "maximum", Params{Comparison: "<=", Limit: &high}, "must be <= %d", high)
	default:
		c.broke(field, "minimum", Params{Comparison: ">=", Limit: &low}, "must be >= %d", low)
	}
	return false
}

// Enum checks that a value is exactly one of those allowed.
func (c *Checks) Enum(field, value string, allowed []string) string {
	if !slices.Contains(allowed, value) {
		c.broke(field, "enum", Params{AllowedValues: allowed}, "must be equal to one of the allowed values")
	}
	return value
}

// Matches checks a value against a pattern.
func (c *Checks) Matches(field, value string, pattern *regexp.Regexp) string {
	if !pattern.MatchString(value) {
		c.broke(field, "pattern", Params{Pattern: pattern.String()}, `must match pattern "%s"`, pattern)
	}
	return value
}
