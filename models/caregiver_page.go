package models

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"tend/internal/dosing"
	"tend/internal/fault"
	"tend/internal/notify"
)

const (
	// caregiverWait is the escalation steps between one caregiver and the next.
	caregiverWait = 3
	// ActionAckMiss is the button with which a caregiver takes a miss on.
	ActionAckMiss = "miss_ack"
)

func activeCaregivers(db *gorm.DB, patientID string) *gorm.DB {
	return db.Where("patient_id = ? AND status = ? AND user_id IN (SELECT id FROM users WHERE NOT disabled)", patientID, CareActive).Order("id")
}

// escalateMisses starts one escalation for those of the doses that are missed and have none.
func (t *tx) escalateMisses(patient *User, doses ...*Dose) error {
	doses = slices.DeleteFunc(slices.Clone(doses), func(d *Dose) bool { return d.Status != dosing.Missed || d.EscalationID != "" })
	if len(doses) == 0 {
		return nil
	}
	first, err := one[Caregiver](activeCaregivers(t.db, patient.ID), nil)
	if first == nil {
		return err
	}
	escalation := &Escalation{ID: fmt.Sprint("dose-", doses[0].ID), PatientID: &patient.ID, NextAt: &t.now}
	for _, d := range doses {
		d.EscalationID = escalation.ID
		err = cmp.Or(err, t.save(d))
	}
	return cmp.Or(err, t.saveEscalation(escalation))
}

func (t *tx) holdingPatientOf(escalation *Escalation, do func(next func() (page, error)) error) error {
	patient, err := one[User](t.locking().Where("id = ?", escalation.PatientID), gorm.ErrRecordNotFound)
	if err != nil {
		return err
	}
	if err := reload(t, escalation, escalation.ID); err != nil {
		return err
	}
	return do(func() (page, error) {
		p := page{wait: -1, message: Delivery{Kind: KindDoseMissed}}
		waiting, err := all[Caregiver](activeCaregivers(t.db, patient.ID).Where("id >= ?", escalation.Rung))
		if len(waiting) == 0 {
			return p, err
		}
		if escalation.Rung = int(waiting[0].ID); len(waiting) > 1 {
			p.wait = caregiverWait
		}
		if p.to, err = all[User](t.db.Where("id = ?", waiting[0].UserID)); err != nil {
			return p, err
		}
		doses, err := t.dosesOfEscalation(escalation.ID)
		p.message.Message = dosing.MissedNotice(patient.Name, Lines(doses, patient.Zone()))
		return p, err
	})
}

func (t *tx) dosesOfEscalation(id string) ([]*Dose, error) {
	return all[Dose](t.db.Where("escalation_id = ? AND escalation_id <> ''", id).Order("scheduled_for, id"))
}

// composeMissed adds the button while no one has taken the miss on.
func (t *tx) composeMissed(d *Delivery) (notify.Message, bool, error) {
	escalation, err := one[Escalation](t.db.Where("id = ?", d.Subject), gorm.ErrRecordNotFound)
	if err != nil {
		return d.Message, false, err
	}
	patient, err := t.user(*escalation.PatientID)
	if err != nil {
		return d.Message, false, err
	}
	doses, err := t.dosesOfEscalation(escalation.ID)
	if len(doses) == 0 {
		return d.Message, false, err
	}
	m := dosing.MissedNotice(patient.Name, Lines(doses, patient.Zone()))
	if escalation.Stopped {
		m.Note = "This has been seen to."
	} else {
		m.Items[len(m.Items)-1].Buttons = []notify.Button{{Label: "Acknowledge", Action: ActionAckMiss, Value: decimalID(doses[0].ID), Primary: true}}
	}
	return m, !escalation.Stopped, nil
}

// updateCaregivers tells those who heard of a miss that the dose now stands
// otherwise. With nothing left missed, the rest need not hear at all.
func (t *tx) updateCaregivers(d *Dose) error {
	patient, err := t.user(d.UserID)
	if err != nil {
		return err
	}
	told, err := all[Delivery](t.db.Where("subject = ? AND kind = ? AND state <> ?", d.EscalationID, KindDoseMissed, DeliveryDropped))
	for _, page := range told {
		err = cmp.Or(err, t.deliver(&Delivery{
			Key:    fmt.Sprintf("%s/%d/%s/%d/%d", KindDoseUpdate, d.ID, d.Status, page.ID, t.now.UnixMicro()),
			UserID: page.UserID, Kind: KindDoseUpdate, Subject: d.EscalationID, Message: dosing.UpdateNotice(patient.Name, Lines([]*Dose{d}, patient.Zone())[0]),
		}))
	}
	if err != nil {
		return err
	}
	if d.Status == dosing.Missed {
		return cmp.Or(t.resumeMissed(d.EscalationID, len(told) > 0), t.reviseMissed(d))
	}
	doses, err := t.dosesOfEscalation(d.EscalationID)
	if err != nil || slices.ContainsFunc(doses, func(d *Dose) bool { return d.Status == dosing.Missed }) {
		return cmp.Or(err, t.reviseMissed(d))
	}
	return t.stopMissed(d)
}

// resumeMissed goes on with an escalation whose answer was undone. It needs a new acknowledgement.
func (t *tx) resumeMissed(id string, anyoneHeard bool) error {
	e, err := one[Escalation](t.db.Where("id = ? AND stopped", id), nil)
	if e == nil {
		return err
	}
	if e.Stopped, e.NextAt = false, new(t.now.Add(caregiverWait*t.store.EscalationStep)); !anyoneHeard {
		e.Rung, e.NextAt = 0, &t.now
	}
	return t.saveEscalation(e)
}

func (t *tx) reviseMissed(d *Dose) error {
	return t.revise(t.db.Where("subject = ? AND kind = ?", d.EscalationID, KindDoseMissed))
}

func (t *tx) stopMissed(d *Dose) error {
	if err := t.stopEscalations(t.db.Where("id = ?", d.EscalationID)); err != nil {
		return err
	}
	return t.reviseMissed(d)
}

// AckMiss is a caregiver taking a miss on, so that no one else is told. It changes nothing about the dose.
func (s *Store) AckMiss(ctx context.Context, user *User, careID, doseID int64) (dose *Dose, patient *User, err error) {
	_, err = s.changeCare(ctx, careID, activeCareOf(user), func(t *tx, c *Caregiver) (err error) {
		patient = c.Patient
		if dose, err = doseOf(t.db, c.PatientID, doseID); err != nil {
			return err
		}
		if dose.EscalationID == "" && dose.Status != dosing.Missed {
			return fault.New(fault.Conflict, "This dose has not been missed.")
		}
		return t.stopMissed(dose)
	})
	return dose, patient, err
}

// AckMissInSlack is AckMiss for a button. A press by someone who is not the patient's caregiver does nothing.
func (s *Store) AckMissInSlack(ctx context.Context, user *User, doseID int64) error {
	c, err := one[Caregiver](activeCareOf(user)(s.read(ctx)).Where("patient_id = (SELECT d.user_id FROM doses d WHERE d.id = ?)", doseID), nil)
	if c != nil {
		_, _, err = s.AckMiss(ctx, user, c.ID, doseID)
	}
	if fault.Is(err, fault.NotFound) || fault.Is(err, fault.Conflict) {
		return nil
	}
	return err
}
