package cases

import (
	"cmp"
	"fmt"

	"github.com/google/uuid"

	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/messages"
)

// A notice tells a midwife that a colleague now relies on her. Its subject is that colleague, whom it names.
const (
	kindTransfer messages.Kind = "case_transferred"
	kindBackup   messages.Kind = "backup_named"
	kindCover    messages.Kind = "cover"
)

func (t *tx) tell(toID string, from *accounts.User, kind messages.Kind, m notify.Message) error {
	// The transaction runs once for each cause, and a cause such as a transfer can come again.
	return t.Deliver(&messages.Delivery{Key: string(kind) + "/" + uuid.NewString(), UserID: toID, Kind: kind, Subject: from.ID, Message: m})
}

// tellOfTransfer tells the case's new midwife, and whoever is on call for her.
func (e *caseEdit) tellOfTransfer(next *accounts.User) error {
	m := notify.Message{Title: fmt.Sprintf("%s has handed you a case: %s", e.actor.Name, e.Name()), Link: "/cases/" + e.ID}
	if e.ActiveAlerts > 0 {
		m.Note = fmt.Sprintf("Unresolved alerts: %d.", e.ActiveAlerts)
	}
	onCall, err := e.rota().onCallFor(next.ID)
	err = cmp.Or(err, e.tell(next.ID, e.actor, kindTransfer, m))
	m.Title = fmt.Sprintf("%s has handed a case to a midwife you cover for: %s", e.actor.Name, e.Name())
	for _, user := range onCall {
		if user.ID != next.ID {
			err = cmp.Or(err, e.tell(user.ID, e.actor, kindTransfer, m))
		}
	}
	return err
}

func (t *tx) tellBackup(backupID string, midwife *accounts.User, forWhat string) error {
	return t.tell(backupID, midwife, kindBackup, notify.Message{
		Title: fmt.Sprintf("%s has named you as backup for %s", midwife.Name, forWhat),
		Note:  "You are paged if an alert goes unanswered, and see the case from then on.", Link: "/cases",
	})
}

// tellOfCover tells the colleague, and whoever will have her paging when the period starts.
func (t *tx) tellOfCover(cover *Cover, midwife, colleague *accounts.User) error {
	const layout = "Mon 2 Jan, 3:04 PM MST"
	tell := func(to *accounts.User, title string) error {
		return t.tell(to.ID, midwife, kindCover, notify.Message{
			Title: title, Link: "/cases",
			Items: []notify.Item{{Text: fmt.Sprintf("From %s until %s", cover.StartsAt.In(to.Zone()).Format(layout), cover.EndsAt.In(to.Zone()).Format(layout))}},
			Note:  "In that time you get the pages, and the cases are on your board.",
		})
	}
	onCall, err := rota{t.DB, cover.StartsAt}.onCallFor(colleague.ID)
	err = cmp.Or(err, tell(colleague, "You are covering for "+midwife.Name))
	for _, user := range onCall {
		if user.ID != colleague.ID && user.ID != midwife.ID {
			err = cmp.Or(err, tell(user, "A midwife you cover for is also covering for "+midwife.Name))
		}
	}
	return err
}

func (t *tx) tellOfEndedCover(cover *Cover, midwife *accounts.User) error {
	colleague, err := t.User(cover.ColleagueID)
	if err != nil {
		return err
	}
	return t.tell(colleague.ID, midwife, kindCover, notify.Message{
		Title: midwife.Name + " has ended a period of your cover", Link: "/on-call",
		Note: "It was to last until " + cover.EndsAt.In(colleague.Zone()).Format("Mon 2 Jan, 3:04 PM MST") + ".",
	})
}
