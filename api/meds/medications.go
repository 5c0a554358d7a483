package meds

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/models"
)

type medication struct {
	ID           int64        `json:"id"`
	Name         string       `json:"name"`
	Dose         *json.Number `json:"dose"`
	Unit         string       `json:"unit"`
	Notes        *string      `json:"notes"`
	Reminders    []reminder   `json:"reminders"`
	CreatedDate  time.Time    `json:"createdDate"`
	ModifiedDate time.Time    `json:"modifiedDate"`
}

type reminder struct {
	ID              int64    `json:"id"`
	Label           string   `json:"label"`
	Time            string   `json:"time"`
	FollowUpMinutes int      `json:"followUpMinutes"`
	Weekdays        []string `json:"weekdays"`
}

type medicationList struct {
	Medications []medication `json:"medications"`
	TotalCount  int          `json:"totalCount"`
}

func medicationOf(m *models.Medication) medication {
	return medication{
		ID: m.ID, Name: m.Name, Dose: rest.Number(&m.Dose), Unit: m.Unit, Notes: rest.OrNull(m.Notes),
		CreatedDate: m.CreatedAt, ModifiedDate: m.UpdatedAt,
		Reminders: rest.Map(m.ActiveReminders(), func(r *models.Reminder) reminder {
			return reminder{r.ID, r.Label, r.Clock.String(), r.FollowUpMinutes, r.Weekdays.Names()}
		}),
	}
}

func (h handlers) createMedication(c *gin.Context) error {
	in, err := rest.Decode[models.MedicationInput](c)
	if err != nil {
		return err
	}
	m, err := h.store.CreateMedication(c.Request.Context(), rest.User(c).ID, in)
	if err != nil {
		return err
	}
	c.Header("Location", fmt.Sprint("/api/medications/", m.ID))
	return rest.Created(c, medicationOf(m))
}

func (h handlers) listMedications(c *gin.Context) error {
	list, err := h.store.Medications(c.Request.Context(), rest.User(c).ID)
	if err != nil {
		return err
	}
	return rest.OK(c, medicationList{rest.Map(list, medicationOf), len(list)})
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
	return rest.OK(c, medicationOf(m))
}

func (h handlers) updateMedication(c *gin.Context) error {
	id, in, err := rest.DecodeFor[models.MedicationInput](c, "Medication")
	if err != nil {
		return err
	}
	m, err := h.store.UpdateMedication(c.Request.Context(), rest.User(c).ID, id, in)
	if err != nil {
		return err
	}
	return rest.OK(c, medicationOf(m))
}

func (h handlers) removeMedication(c *gin.Context) error {
	id, err := rest.PathID(c, "id", "Medication")
	if err != nil {
		return err
	}
	return rest.NoContent(c, h.store.RemoveMedication(c.Request.Context(), rest.User(c).ID, id))
}
