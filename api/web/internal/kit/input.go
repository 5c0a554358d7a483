package kit

import (
	"math"
	"strconv"
	"strings"

	"tend/internal/fault"
	"tend/internal/input"
)

// Text is a field of the form, trimmed.
func (v *Visit) Text(name string) string { return strings.TrimSpace(v.Typed.Get(name)) }

// Ticked reads a checkbox.
func (v *Visit) Ticked(name string) bool { return v.Text(name) == "true" }

// OptionalText is nil for a field that was left empty.
func (v *Visit) OptionalText(name string) *string {
	if v.Text(name) == "" {
		return nil
	}
	return new(v.Typed.Get(name))
}

// Int is nil for a field that was left empty.
func (v *Visit) Int(checks *fault.Checks, name string) *int {
	if v.Text(name) == "" {
		return nil
	}
	n, err := strconv.Atoi(v.Text(name))
	if err != nil {
		checks.Fail(name, "must be a whole number")
	}
	return &n
}

// Float is nil for a field that was left empty.
func (v *Visit) Float(checks *fault.Checks, name string) *float64 {
	if v.Text(name) == "" {
		return nil
	}
	n, err := strconv.ParseFloat(v.Text(name), 64)
	if err != nil || math.IsNaN(n) || math.IsInf(n, 0) {
		checks.Fail(name, "must be a number, with a point for decimals")
	}
	return &n
}

// CheckConfirmed guards a button that can't be undone.
func (v *Visit) CheckConfirmed() error {
	if !v.Ticked("sure") {
		return fault.New(fault.Invalid, "Tick the box to confirm.")
	}
	return nil
}

// Confirmation is the word that was typed to confirm a deletion.
func (v *Visit) Confirmation() input.Confirmation {
	return input.Confirmation{Confirmation: v.Text("confirmation")}
}
