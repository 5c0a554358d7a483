// Package input has the types and parsers that several domains' requests share. It does no I/O.
package input

import (
	"encoding/json"
	"errors"
	"net/mail"
	"strconv"
	"strings"

	"tend/internal/civil"
	"tend/internal/fault"
)

// Confirmation is the body of a request that can't be undone.
type Confirmation struct {
	Confirmation string `json:"confirmation"`
}

// Check refuses any other word.
func (c Confirmation) Check() error {
	if c.Confirmation != "DELETE" {
		return fault.OnField(fault.Invalid, "confirmation", `must be "DELETE"`)
	}
	return nil
}

// Numeral is a number as it was sent: 2.5 or "2.5". It is kept as text so that
// no digit is lost, and so that its parser can name the field.
type Numeral string

// UnmarshalJSON implements json.Unmarshaler.
func (n *Numeral) UnmarshalJSON(data []byte) error {
	if data[0] == '"' || string(data) == "null" {
		return json.Unmarshal(data, (*string)(n))
	}
	*n = Numeral(data)
	return nil
}

// Given reports whether to read an optional field: it was sent, or it is required.
func Given[T any](field *T, required bool) (T, bool) {
	if field == nil {
		var zero T
		return zero, required
	}
	return *field, true
}

// FormatID writes a row's number.
func FormatID(id int64) string { return strconv.FormatInt(id, 10) }

// ParseID reads a row's number.
func ParseID(s string) (int64, error) {
	id, err := strconv.ParseInt(s, 10, 64)
	if err != nil {
		return 0, errors.New("must be a whole number")
	}
	return id, nil
}

// Clearable is an optional field for which null means "none".
type Clearable struct {
	Given bool
	Value string
}

// UnmarshalJSON implements json.Unmarshaler.
func (c *Clearable) UnmarshalJSON(data []byte) error {
	c.Given = true
	return json.Unmarshal(data, &c.Value)
}

// Date returns the date given, none if it was cleared, or else old.
func (c Clearable) Date(checks *fault.Checks, field string, old civil.Date) civil.Date {
	switch {
	case !c.Given:
		return old
	case c.Value == "":
		return ""
	}
	return fault.Parse(checks, field, c.Value, civil.ParseDate)
}

// MaxName is in characters.
const MaxName = 200

// Page is one page of a list, counted from 1.
type Page struct{ Number, Size int }

// FoldEmail returns an address as it is stored.
func FoldEmail(email string) string { return strings.ToLower(strings.TrimSpace(email)) }

// ParseEmail checks an address, and folds it.
func ParseEmail(s string) (string, error) {
	if address, err := mail.ParseAddress(s); err != nil || address.Address != s || len(s) > 254 {
		return "", errors.New("must be an e-mail address of at most 254 characters, such as ann@example.com")
	}
	return FoldEmail(s), nil
}
