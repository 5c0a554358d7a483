package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"tend/models/calendars"
)

// Invitation mails an invitation, again at each resend, and expires it if no answer comes.
func Invitation(ctx workflow.Context, id string) (calendars.InvitationStatus, error) {
	last, err := repeatUntilDone(ctx, Invitation, id, chore[calendars.InvitationState]{
		activity: do.Calendars.AdvanceInvitation, summary: "Mail or expire", timeout: quick,
		next: func(s calendars.InvitationState) next {
			if s.Status != calendars.InvitationPending {
				return next{details: "Ended: " + string(s.Status)}
			}
			return next{s.ExpiresAt, "Expire", fmt.Sprintf("Sent %d times; expires %s", s.Sends, utc(s.ExpiresAt))}
		},
	})
	return last.Status, err
}
