package accounts

import (
	"tend/api/web/internal/kit"
	"tend/models/messages"
)

const messagesAtOnce = 30

type inboxView struct {
	*kit.Visit
	Messages []*messages.Delivery
	kit.Neighbors
}

func (h handlers) showInbox(v *kit.Visit) error {
	part, err := v.AskedPart(messagesAtOnce)
	if err != nil {
		return err
	}
	list, total, err := h.Messages.Inbox(v.Ctx, v.User.ID, part)
	if err != nil {
		return err
	}
	return v.Show("inbox", inboxView{v, list, kit.NeighborsOf(part, total)})
}
