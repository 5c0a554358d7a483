package workflows

import (
	"fmt"
	"time"

	"go.temporal.io/sdk/workflow"

	"tend/activities"
	"tend/internal/dosing"
	"tend/models/messages"
)

const doseSummary = "One dose: a reminder, one follow-up, then its outcome"

// Dose sees one dose through to its outcome, which it returns.
func Dose(ctx workflow.Context, id int64) (dosing.Status, error) {
	d := &dose{id: id}
	if err := answerStateQuery(ctx, &d.state); err != nil {
		return "", err
	}
	for !hasGrownLong(ctx) {
		hasChanged(ctx)
		if current, err := d.update(ctx, start(ctx, "Read the dose", quick, do.Meds.LoadDose, id)); err != nil {
			return "", err
		} else if !current {
			continue
		}
		if ended, err := d.follow(ctx); ended || err != nil {
			return d.state.Status, err
		}
	}
	return "", workflow.NewContinueAsNewError(ctx, Dose, id)
}

type dose struct {
	id    int64
	state activities.DoseState
}

// follow takes the dose's steps in turn. It reports false if the dose changed and must be read again.
func (d *dose) follow(ctx workflow.Context) (ended bool, err error) {
	for d.state.Step != dosing.NoStep {
		step, at := d.state.Step, d.state.At
		if !sleepUntil(ctx, d.state.WakeAt, fmt.Sprintf("Wake for the %s at %s", step, utc(at))) {
			return false, nil
		}
		timeout := max(at.Sub(workflow.Now(ctx)), 0) + messages.AttemptTimeout + 10*time.Second
		if current, err := d.update(ctx, start(ctx, "The "+string(step), timeout, do.Meds.AdvanceDose, d.id, at)); !current || err != nil {
			return false, err
		}
	}
	return true, nil
}

// update takes the state from an activity, unless the dose changes first. The
// activity is then left to finish by itself: it only does what is due.
func (d *dose) update(ctx workflow.Context, activity workflow.Future) (current bool, err error) {
	if !unlessChanged(ctx, activity) {
		return false, nil
	}
	var state activities.DoseState
	if err := activity.Get(ctx, &state); err != nil {
		return false, err
	}
	d.state = state
	workflow.SetCurrentDetails(ctx, d.details())
	return true, nil
}

func (d *dose) details() string {
	switch s := d.state; s.Step {
	case dosing.Remind:
		return "Reminder due " + utc(s.At)
	case dosing.FollowUp:
		return fmt.Sprintf("Reminded; follow-up %s, missed %s", utc(s.At), utc(s.MissAt))
	case dosing.Miss:
		return "No more messages; missed " + utc(s.At) + " unless answered"
	default:
		return "Ended: " + string(s.Status)
	}
}
