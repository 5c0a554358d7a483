package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"tend/models"
)

// Invitation mails an invitation, again at each resend, and expires it if no answer comes.
func Invitation(ctx workflow.Context, id string) (models.InvitationStatus, error) {
	last, err := repeatUntilDone(ctx, Invitation, id, chore[models.InvitationState]{
		activity: do.AdvanceInvitation, summary: "Mail or expire", timeout: quick,
		next: func(s models.InvitationState) next {
			if s.Status != models.InvitationPending {
				return next{details: "Ended: " + string(s.Status)}
			}
			return next{s.ExpiresAt, "Expire", fmt.Sprintf("Sent %d times; expires %s", s.Sends, utc(s.ExpiresAt))}
		},
	})
	return last.Status, err
}
