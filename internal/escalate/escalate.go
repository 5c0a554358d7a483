// Package escalate says who is paged when, until someone answers.
package escalate

import "slices"

// Audience is who one step pages.
type Audience string

const (
	Midwife      Audience = "midwife"
	Backup       Audience = "backup"
	Organization Audience = "organization"
	// Caregiver is on no ladder: a patient's caregivers hear one after another.
	Caregiver Audience = "caregiver"
)

// Rung is one step of a ladder.
type Rung struct {
	To Audience
	// Wait is the time to the next rung, counted in escalation steps.
	Wait int
}

// repeats is how often an urgent alert pages the organization again.
const repeats = 12

var ladders = map[string][]Rung{
	"urgent":  append([]Rung{{Midwife, 1}, {Midwife, 1}, {Backup, 1}}, slices.Repeat([]Rung{{Organization, 3}}, 1+repeats)...),
	"warning": {{Midwife, 3}, {Midwife, 3}, {Backup, 0}},
	"info":    {{Midwife, 0}},
}

// Ladder returns the rungs for a labor alert's severity.
func Ladder(severity string) []Rung { return ladders[severity] }
