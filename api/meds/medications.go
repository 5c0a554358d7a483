package meds

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/models/meds"
)

type medication struct {
	ID                int64        `json:"id"`
	Name              string       `json:"name"`
	Dose              *json.Number `json:"dose"`
	Unit              string       `json:"unit"`
	Notes             *string      `json:"notes"`
	Reminders         []reminder   `json:"reminders"`
	StartDate         *civil.Date  `json:"startDate"`
	EndDate           *civil.Date  `json:"endDate"`
	Stock             *json.Number `json:"stock"`
	DaysLeft          *int         `json:"daysLeft"`
	RefillWarningDays int          `json:"refillWarningDays"`
	CreatedDate       time.Time    `json:"createdDate"`
	ModifiedDate      time.Time    `json:"modifiedDate"`
}

type reminder struct {
	ID              int64        `json:"id"`
	Label           string       `json:"label"`
	Time            string       `json:"time"`
	FollowUpMinutes int          `json:"followUpMinutes"`
	Weekdays        []string     `json:"weekdays"`
	EveryDays       int          `json:"everyDays,omitempty"`
	StartDate       civil.Date   `json:"startDate,omitempty"`
	Share           dosing.Share `json:"share,omitempty"`
}

type medicationList struct {
	Medications []medication `json:"medications"`
	TotalCount  int          `json:"totalCount"`
}

func (h handlers) views(c *gin.Context, list ...*meds.Medication) ([]medication, error) {
	daysLeft, err := h.store.DaysLeft(c.Request.Context(), rest.User(c), list)
	return rest.Map(list, func(m *meds.Medication) medication {
		return medication{
			ID: m.ID, Name: m.Name, Dose: rest.Number(&m.Dose), Unit: m.Unit, Notes: rest.OrNull(m.Notes), Reminders: rest.Map(m.ActiveReminders(), reminderOf),
			StartDate: rest.OrNull(m.StartDate), EndDate: rest.OrNull(m.EndDate),
			Stock: rest.Number(m.Stock), DaysLeft: daysLeft[m.ID], RefillWarningDays: m.RefillWarningDays,
			CreatedDate: m.CreatedAt, ModifiedDate: m.UpdatedAt,
		}
	}), err
}

func reminderOf(r *meds.Reminder) reminder {
	view := reminder{ID: r.ID, Label: r.Label, Time: r.Clock.String(), FollowUpMinutes: r.FollowUpMinutes, Weekdays: r.Weekdays.Names(), Share: r.Share}
	if r.EveryDays > 1 {
		view.EveryDays, view.StartDate = r.EveryDays, r.Anchor
	}
	return view
}

func (h handlers) show(c *gin.Context, status int, m *meds.Medication) error {
	views, err := h.views(c, m)
	if err != nil {
		return err
	}
	return rest.JSON(c, status, views[0])
}

func (h handlers) createMedication(c *gin.Context) error {
	in, err := rest.Decode[meds.MedicationInput](c)
	if err != nil {
		return err
	}
	m, err := h.store.CreateMedication(c.Request.Context(), rest.User(c).ID, in)
	if err != nil {
		return err
	}
	c.Header("Location", fmt.Sprint("/api/medications/", m.ID))
	return h.show(c, http.StatusCreated, m)
}

func (h handlers) listMedications(c *gin.Context) error {
	list, err := h.store.Medications(c.Request.Context(), rest.User(c).ID)
	if err != nil {
		return err
	}
	views, err := h.views(c, list...)
	if err != nil {
		return err
	}
	return rest.OK(c, medicationList{views, len(list)})
}

func (h handlers) getMedication(c *gin.Context) error {
	id, err := rest.PathID(c, "id", "Medication")
	if err != nil {
		return err
	}
	m, err := h.store.Medication(c.Request.Context(), rest.User(c).ID, id)
	if err != nil {
		return err
	}
	return h.show(c, http.StatusOK, m)
}

func (h handlers) updateMedication(c *gin.Context) error {
	id, in, err := rest.DecodeFor[meds.MedicationInput](c, "Medication")
	if err != nil {
		return err
	}
	m, err := h.store.UpdateMedication(c.Request.Context(), rest.User(c).ID, id, in)
	if err != nil {
		return err
	}
	return h.show(c, http.StatusOK, m)
}

func (h handlers) removeMedication(c *gin.Context) error {
	id, err := rest.PathID(c, "id", "Medication")
	if err != nil {
		return err
	}
	return rest.NoContent(c, h.store.RemoveMedication(c.Request.Context(), rest.User(c).ID, id))
}

func (h handlers) refill(c *gin.Context) error {
	id, in, err := rest.DecodeFor[meds.RefillInput](c, "Medication")
	if err != nil {
		return err
	}
	m, err := h.store.Refill(c.Request.Context(), rest.User(c).ID, id, in)
	if err != nil {
		return err
	}
	return h.show(c, http.StatusCreated, m)
}
