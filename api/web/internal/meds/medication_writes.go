package meds

import (
	"strings"

	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/models/meds"
)

func (h handlers) addPattern(v *kit.Visit, id int64) error {
	var amounts []input.Numeral
	sequence := v.Text("patternSequence")
	if decimalComma.MatchString(sequence) || thousands.MatchString(sequence) {
		return fault.OnField(fault.Invalid, "patternSequence", "must have spaces between days, a point for decimals, and nothing between thousands: 4 2.5 1000")
	}
	for word := range strings.FieldsSeq(sequence) {
		amounts = append(amounts, input.Numeral(strings.TrimSuffix(word, ",")))
	}
	in := meds.PatternInput{Sequence: &amounts, StartDate: v.Text("startDate"), EndDate: v.Text("endDate")}
	_, err := h.store.CreatePattern(v.Ctx, v.User.ID, id, in)
	return v.Finish(err, medicationPath(id), "The pattern is saved. Check the coming days against your prescription.")
}

func (h handlers) endPattern(v *kit.Visit, id int64) error {
	pattern, err := rest.PathID(v.Gin, "part", "Pattern")
	if err != nil {
		return err
	}
	if v.Text("void") != "" {
		return v.Finish(h.store.VoidPattern(v.Ctx, v.User.ID, id, pattern), medicationPath(id), "The pattern is removed. Check the coming days.")
	}
	return v.Finish(h.store.ClosePattern(v.Ctx, v.User.ID, id, pattern, ""), medicationPath(id), "The pattern is ended. Check the coming days.")
}

func (h handlers) addHold(v *kit.Visit, id int64) error {
	_, err := h.store.CreateHold(v.Ctx, v.User.ID, id, meds.HoldInput{StartDate: v.Text("startDate"), EndDate: v.Text("endDate"), Reason: v.Text("reason")})
	return v.Finish(err, medicationPath(id), "Those days are on hold.")
}

func (h handlers) removeHold(v *kit.Visit, id int64) error {
	hold, err := rest.PathID(v.Gin, "part", "Hold")
	if err != nil {
		return err
	}
	return v.Finish(h.store.RemoveHold(v.Ctx, v.User.ID, id, hold), medicationPath(id), "The hold is lifted.")
}

func (h handlers) refill(v *kit.Visit, id int64) error {
	if err := plainAmounts(v, "amount"); err != nil {
		return err
	}
	_, err := h.store.Refill(v.Ctx, v.User.ID, id, meds.RefillInput{Amount: input.Numeral(v.Text("amount"))})
	return v.Finish(err, medicationPath(id), "The refill is counted.")
}

func (h handlers) takeExtra(v *kit.Visit, id int64) error {
	if err := plainAmounts(v, "amount"); err != nil {
		return err
	}
	_, err := h.store.TakeExtraDose(v.Ctx, v.User.ID, id, meds.ExtraDoseInput{Amount: input.Numeral(v.Text("amount")), Notes: v.Text("notes")})
	return v.Finish(err, "/today", "The dose is recorded.")
}

func (h handlers) stopMedication(v *kit.Visit, id int64) error {
	if err := v.CheckConfirmed(); err != nil {
		return err
	}
	return v.Finish(h.store.RemoveMedication(v.Ctx, v.User.ID, id), "/medications", "Its reminders have stopped. Its history stays.")
}
