package meds

import (
	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/civil"
	"tend/models/meds"
)

type careView struct {
	*kit.Visit
	Caregivers []*meds.Caregiver
	Patients   []patient
}

// patient is someone who has asked the visitor to be a caregiver. It has doses only once both have agreed.
type patient struct {
	*meds.Caregiver
	Today         civil.Date // in their zone
	Doses, Misses []doseRow
}

func (h handlers) showCare(v *kit.Visit) error {
	caring, err := h.store.Caring(v.Ctx, v.User)
	if err != nil {
		return err
	}
	view := careView{Visit: v}
	for _, c := range caring {
		p, err := h.patientOf(v, c)
		if err != nil {
			return err
		}
		view.Patients = append(view.Patients, p)
	}
	if view.Caregivers, err = h.store.Caregivers(v.Ctx, v.User.ID); err != nil {
		return err
	}
	return v.Show("care", view)
}

func (h handlers) patientOf(v *kit.Visit, c *meds.Caregiver) (patient, error) {
	if c.Status != meds.CareActive {
		return patient{Caregiver: c}, nil
	}
	user, err := h.store.PatientOf(v.Ctx, v.User, c.ID)
	if err != nil {
		return patient{}, err
	}
	misses, err := h.store.OpenMisses(v.Ctx, user.ID)
	if err != nil {
		return patient{}, err
	}
	doses, err := h.dosesOfToday(v, user)
	for i := range doses {
		doses[i].Instructions = "" // the patient shares doses, not their medications' notes
	}
	return patient{c, h.store.Today(user), doses, doseRows(misses, user.Zone())}, err
}

func (h handlers) inviteCaregiver(v *kit.Visit) error {
	_, err := h.store.InviteCaregiver(v.Ctx, v.User.ID, v.Text("email"))
	return v.Finish(err, v.CameFrom("/care"), "They are invited. Nothing is shared until they accept and you confirm.")
}

func (h handlers) acceptCare(v *kit.Visit, id int64) error {
	_, err := h.store.AcceptCare(v.Ctx, v.User, id)
	return v.Finish(err, "/care", "You have accepted. You will see their doses once they confirm.")
}

func (h handlers) confirmCaregiver(v *kit.Visit, id int64) error {
	_, err := h.store.ConfirmCaregiver(v.Ctx, v.User.ID, id, v.Text("name"))
	return v.Finish(err, v.CameFrom("/care"), "They now see your doses, and hear when you miss one.")
}

func (h handlers) endCare(v *kit.Visit, id int64) error {
	return v.Finish(h.store.EndCare(v.Ctx, v.User, id), v.CameFrom("/care"), "Nothing is shared between you any more.")
}

func (h handlers) ackMiss(v *kit.Visit, id int64) error {
	dose, err := rest.PathID(v.Gin, "part", "Dose")
	if err == nil {
		_, _, err = h.store.AckMiss(v.Ctx, v.User, id, dose)
	}
	return v.Finish(err, "/care", "You have taken this on, so no other caregiver is told.")
}
