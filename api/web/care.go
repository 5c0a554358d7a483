package web

import (
	"tend/api/rest"
	"tend/models"
)

type carePage struct {
	*visit
	Caregivers []*models.Caregiver
	Patients   []patient
}

// patient is someone who has asked the visitor to be a caregiver. It has doses only once both have agreed.
type patient struct {
	*models.Caregiver
	Doses, Misses []doseRow
}

func care(v *visit) error {
	caring, err := v.Store.Caring(v.ctx, v.User)
	if err != nil {
		return err
	}
	page := carePage{visit: v}
	for _, c := range caring {
		p, err := v.patientOf(c)
		if err != nil {
			return err
		}
		page.Patients = append(page.Patients, p)
	}
	if page.Caregivers, err = v.Store.Caregivers(v.ctx, v.User.ID); err != nil {
		return err
	}
	return v.show("care", page)
}

func (v *visit) patientOf(c *models.Caregiver) (patient, error) {
	if c.Status != models.CareActive {
		return patient{Caregiver: c}, nil
	}
	user, err := v.Store.PatientOf(v.ctx, v.User, c.ID)
	if err != nil {
		return patient{}, err
	}
	misses, err := v.Store.OpenMisses(v.ctx, user.ID)
	if err != nil {
		return patient{}, err
	}
	doses, err := v.dosesOfToday(user)
	for i := range doses {
		doses[i].Instructions = "" // the patient shares doses, not their medications' notes
	}
	return patient{c, doses, doseRows(misses, user.Zone())}, err
}

func inviteCaregiver(v *visit) error {
	_, err := v.Store.InviteCaregiver(v.ctx, v.User.ID, v.text("email"))
	return v.done(err, v.cameFrom("/care"), "They are invited. Nothing is shared until they accept and you confirm.")
}

var acceptCare = withID("Caregiver", func(v *visit, id int64) error {
	_, err := v.Store.AcceptCare(v.ctx, v.User, id)
	return v.done(err, "/care", "You have accepted. You will see their doses once they confirm.")
})

var confirmCaregiver = withID("Caregiver", func(v *visit, id int64) error {
	_, err := v.Store.ConfirmCaregiver(v.ctx, v.User.ID, id, v.text("name"))
	return v.done(err, v.cameFrom("/care"), "They now see your doses, and hear when you miss one.")
})

var endCare = withID("Caregiver", func(v *visit, id int64) error {
	return v.done(v.Store.EndCare(v.ctx, v.User, id), v.cameFrom("/care"), "Nothing is shared between you any more.")
})

var ackMiss = withID("Caregiver", func(v *visit, id int64) error {
	dose, err := rest.PathID(v.c, "part", "Dose")
	if err == nil {
		_, _, err = v.Store.AckMiss(v.ctx, v.User, id, dose)
	}
	return v.done(err, "/care", "You have taken this on, so no other caregiver is told.")
})
