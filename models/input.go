package models

import (
	"encoding/json"
	"errors"
	"strconv"

	"tend/internal/civil"
	"tend/internal/fault"
)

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

// given reports whether to read an optional field: it was sent, or it is required.
func given[T any](field *T, required bool) (T, bool) {
	if field == nil {
		var zero T
		return zero, required
	}
	return *field, true
}

func decimalID(id int64) string { return strconv.FormatInt(id, 10) }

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

// date returns the date given, none if it was cleared, or else old.
func (c Clearable) date(checks *fault.Checks, field string, old civil.Date) civil.Date {
	switch {
	case !c.Given:
		return old
	case c.Value == "":
		return ""
	}
	return fault.Parse(checks, field, c.Value, civil.ParseDate)
}
