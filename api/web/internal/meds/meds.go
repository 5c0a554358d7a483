// Package meds has the pages for today's doses, medications, adherence and caregivers.
// It works on the meds store, and reads other domains only through Others.
package meds

import (
	"context"
	"embed"

	"tend/api/web/internal/kit"
	"tend/internal/input"
	"tend/models/accounts"
	"tend/models/calendars"
	"tend/models/meds"
	"tend/models/messages"
)

//go:embed templates
var files embed.FS

// Others is what Today shows of other domains.
type Others struct {
	Calendars interface {
		ComingDrives(ctx context.Context, user *accounts.User) ([]*calendars.Event, error)
	}
	Messages interface {
		Inbox(ctx context.Context, userID string, part input.Page) ([]*messages.Delivery, int, error)
	}
}

type handlers struct {
	store *meds.Store
	Others
}

// AddPages adds the package's routes and its entries in the menu.
func AddPages(site *kit.Site, store *meds.Store, others Others) {
	site.AddToMenu(
		kit.MenuEntry{Order: 20, Path: "/today", Label: "Today", Icon: "sun", AlsoAt: []string{"/doses", "/inbox"}, Promises: kit.PromisesReminders},
		kit.MenuEntry{Order: 30, Path: "/medications", Label: "Medicines", Icon: "pill", Promises: kit.PromisesReminders},
		kit.MenuEntry{Order: 60, Path: "/adherence", Label: "Adherence", Icon: "calendar"},
		kit.MenuEntry{Order: 70, Path: "/care", Label: "Caregivers", Icon: "people", Promises: kit.PromisesReminders},
	)
	h, own := handlers{store, others}, site.Routes(files).SignedIn()
	showMedication := kit.WithID("Medication", h.showMedication)
	own.Page("/today", h.showToday)
	own.Form("/doses/:id", kit.WithID("Dose", h.answerDose), h.showToday)
	own.Page("/adherence", h.showOwnAdherence)
	own.Page("/medications", h.showMedications)
	own.Page("/medications/new", h.showMedicationForm)
	own.Form("/medications/new", h.saveMedication, h.showMedicationForm)
	own.Page("/medications/:id", showMedication)
	own.Page("/medications/:id/edit", h.showMedicationForm)
	own.Form("/medications/:id/edit", h.saveMedication, h.showMedicationForm)
	own.Form("/medications/:id/patterns", kit.WithID("Medication", h.addPattern), showMedication)
	own.Form("/medications/:id/patterns/:part/end", kit.WithID("Medication", h.endPattern), showMedication)
	own.Form("/medications/:id/holds", kit.WithID("Medication", h.addHold), showMedication)
	own.Form("/medications/:id/holds/:part/remove", kit.WithID("Medication", h.removeHold), showMedication)
	own.Form("/medications/:id/refill", kit.WithID("Medication", h.refill), showMedication)
	own.Form("/medications/:id/extra", kit.WithID("Medication", h.takeExtra), showMedication)
	own.Form("/medications/:id/stop", kit.WithID("Medication", h.stopMedication), showMedication)
	own.Page("/care", h.showCare)
	own.Page("/care/:id", kit.WithID("Caregiver", h.showPatientsAdherence))
	own.Form("/care/invite", h.inviteCaregiver, h.showCare)
	own.Form("/care/:id/accept", kit.WithID("Caregiver", h.acceptCare), h.showCare)
	own.Form("/care/:id/confirm", kit.WithID("Caregiver", h.confirmCaregiver), h.showCare)
	own.Form("/care/:id/end", kit.WithID("Caregiver", h.endCare), h.showCare)
	own.Form("/care/:id/doses/:part", kit.WithID("Caregiver", h.ackMiss), h.showCare)
}
