package cases

import (
	"time"

	"tend/internal/civil"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/db"
)

// setDueDate refuses a wrong year, which could hide a preterm labor.
func (e *caseEdit) setDueDate(c *fault.Checks, in input.Clearable) {
	due, today := in.Date(c, "due_date", e.DueDate), civil.DateOf(e.Now, time.UTC)
	if due != e.DueDate && due != "" && (due < today.AddYears(-1) || due > today.AddYears(1)) {
		c.Fail("due_date", "must be within a year of today")
	}
	e.DueDate = due
}

// term returns the instant before which an event is preterm. It is zero with no due date, and after the birth.
// Tend does not know the woman's zone, so the day turns in her midwife's.
func (e *caseEdit) term() (time.Time, error) {
	if e.DueDate == "" || e.Flags.Postpartum.Active {
		return time.Time{}, nil
	}
	midwife, err := db.One[accounts.User](e.DB.Where("id = ?", e.MidwifeID), nil)
	if midwife == nil {
		return labor.TermBegins(e.DueDate, time.UTC), err
	}
	return labor.TermBegins(e.DueDate, midwife.Zone()), nil
}
