package activities

import (
	"context"

	"tend/internal/escalate"
	"tend/models/messages"
)

// Each of these returns the steps after the number that the workflow knows of, whoever took them.

// ReadEscalation returns an escalation's state.
func (a *Messages) ReadEscalation(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return a.reportEscalation(ctx, id, known)
}

// PageMidwife pages the case's own midwife.
func (a *Messages) PageMidwife(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return a.page(ctx, id, known, escalate.Midwife)
}

// PageBackup pages her backup, or with none, whoever stands in.
func (a *Messages) PageBackup(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return a.page(ctx, id, known, escalate.Backup)
}

// PagePractice pages every midwife of her organization.
func (a *Messages) PagePractice(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return a.page(ctx, id, known, escalate.Organization)
}

// PageCaregiver tells a patient's next caregiver of a miss.
func (a *Messages) PageCaregiver(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return a.page(ctx, id, known, escalate.Caregiver)
}

// page takes the next step if it is due, is for this audience, and follows the ones that the workflow knows of.
func (a *Messages) page(ctx context.Context, id string, known int, audience escalate.Audience) (messages.EscalationReport, error) {
	before, err := a.store.ReportEscalation(ctx, id, known)
	if err != nil {
		return before, err
	}
	if before.Next == audience && len(before.Taken) == 0 {
		attempts, _, err := a.store.AdvanceEscalation(ctx, id, a.channels())
		if err == nil {
			_, err = a.attempt(ctx, attempts...)
		}
		if err != nil {
			return before, err
		}
	}
	return a.reportEscalation(ctx, id, known)
}

func (a *Messages) reportEscalation(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return onceSent(ctx, func() (report messages.EscalationReport, receipts []messages.Receipt, err error) {
		report, err = a.store.ReportEscalation(ctx, id, known)
		for _, step := range report.Taken {
			receipts = append(receipts, step.Paged...)
		}
		return report, receipts, err
	})
}
