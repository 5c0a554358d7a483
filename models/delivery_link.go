package models

import (
	"cmp"

	"tend/internal/notify"
)

// linked gives a message the page on which to act on it, unless it has one.
func (d *Delivery) linked(m notify.Message) notify.Message {
	m.Link = cmp.Or(m.Link, d.page())
	return m
}

func (d *Delivery) page() string {
	switch d.Kind {
	case KindDoseReminder, KindDoseFollowUp, KindNotReminded:
		return "/today"
	case KindSummary:
		return "/adherence"
	case KindRefill:
		return "/medications"
	case KindCaregiver, KindDoseMissed, KindDoseUpdate:
		return "/care"
	case KindDriveAssigned, KindDriveChanged, KindEventMoved, KindLeaveChanged, KindLeaveNow, KindDriverWanted:
		return "/events/" + d.Subject
	case KindEventCancelled, KindDrivesEnded:
		return "/family"
	case KindFeedFailing:
		return "/calendars"
	case KindGoogleLost, KindAccountChanged:
		return "/settings"
	default:
		return ""
	}
}
