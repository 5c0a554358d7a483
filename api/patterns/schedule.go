package patterns

import (
	"encoding/json"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/civil"
	"tend/internal/fault"
	"tend/models/meds"
)

type schedule struct {
	MedicationID int64  `json:"medicationId"`
	Unit         string `json:"unit"`
	Days         []day  `json:"days"`
}

type day struct {
	Date       civil.Date   `json:"date"`
	Dosage     *json.Number `json:"dosage"`
	PatternDay *int         `json:"patternDay"`
	Held       bool         `json:"held"`
}

func (h handlers) schedule(c *gin.Context) error {
	m, err := h.medication(c)
	if err != nil {
		return err
	}
	var checks fault.Checks
	from, days := rest.Query(c, &checks, "from", h.today(c), civil.ParseDate), rest.QueryInt(c, &checks, "days", 14, 1, 365)
	if from > civil.Never.AddYears(-1) {
		checks.Fail("from", "must be before the year 9999")
	}
	if err := checks.Err(); err != nil {
		return err
	}
	answer, regimen := schedule{m.ID, m.Unit, make([]day, days)}, m.Regimen()
	for i := range answer.Days {
		date := from.AddDays(i)
		total, cycle := regimen.Total(date)
		if answer.Days[i] = (day{Date: date, Dosage: rest.Number(total), Held: regimen.Held(date)}); cycle.PatternDay > 0 {
			answer.Days[i].PatternDay = &cycle.PatternDay
		}
	}
	return rest.OK(c, answer)
}

type hold struct {
	ID        int64      `json:"id"`
	StartDate civil.Date `json:"startDate"`
	EndDate   civil.Date `json:"endDate"`
	Reason    *string    `json:"reason"`
}

type holdList struct {
	Holds []hold `json:"holds"`
}

func holdOf(h *meds.Hold) hold { return hold{h.ID, h.StartDate, h.EndDate, rest.OrNull(h.Reason)} }

func (h handlers) createHold(c *gin.Context) error {
	id, in, err := rest.DecodeFor[meds.HoldInput](c, "Medication")
	if err != nil {
		return err
	}
	made, err := h.store.CreateHold(c.Request.Context(), rest.User(c).ID, id, in)
	if err != nil {
		return err
	}
	return rest.Created(c, holdOf(made))
}

func (h handlers) listHolds(c *gin.Context) error {
	m, err := h.medication(c)
	if err != nil {
		return err
	}
	return rest.OK(c, holdList{rest.Map(m.Holds, holdOf)})
}

func (h handlers) removeHold(c *gin.Context) error {
	id, holdID, err := rest.PathIDs(c, "Medication", "hold", "Hold")
	if err != nil {
		return err
	}
	return rest.NoContent(c, h.store.RemoveHold(c.Request.Context(), rest.User(c).ID, id, holdID))
}
