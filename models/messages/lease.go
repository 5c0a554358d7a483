package messages

import (
	"slices"
	"time"

	"tend/internal/fault"
	"tend/internal/notify"
	"tend/models/accounts"
)

// paidADay bounds one person's texts and calls. Pages are not counted, and are never held back.
const paidADay = 50

// reader is whom a message is for, with her channels of the kinds that this worker can send by.
type reader struct {
	*accounts.User
	own channelList
}

// lease returns the next attempt, or finishes the delivery and returns nil. original is d, unless d is a copy.
func (t *Tx) lease(d, original *Delivery, to reader, message notify.Message, wanted bool) (*Attempt, error) {
	if d.Leased { // whoever held it died, perhaps just after sending
		d.Leased = false
		d.noteDoubt()
	}
	form, hasSlack := t.store.forms[original.Kind], to.own.find(ChannelSlack) != nil
	a := &Attempt{User: d.recipient(to.User), Message: t.store.linked(original, message), LookOnly: !wanted, whole: message}
	switch {
	case d.awaitsOutcome() && to.own.find(d.ChannelID) != nil:
		d.Leased = true
	case d.State == DeliverySent && (!hasSlack || d.SlackChannel == ""):
		d.ShownRevision = d.Revision
	case d.State == DeliverySent, !wanted && d.SlackInDoubt && hasSlack:
		d.Channel, d.ChannelID, d.Leased = ChannelSlack, ChannelSlack, true
	case !wanted || to.Disabled && d.Kind != KindAccountChanged:
		d.State, d.ShownRevision = DeliveryDropped, d.Revision
	default:
		if err := t.route(d, a, to, form); err != nil {
			return nil, err
		}
	}
	if !d.Leased {
		return nil, nil
	}
	d.Attempts++
	d.NextAttemptAt = t.Now.Add(deliveryLease)
	err := t.fitToChannel(d, a, form)
	a.Delivery = *d
	return a, err
}

// route leases a message for the channel whose turn it is, or ends it if there is none.
func (t *Tx) route(d *Delivery, a *Attempt, to reader, form Form) error {
	open := d.openChannels(to.own, form)
	if len(open) == 0 || d.Failures > 0 && t.Now.Sub(d.CreatedAt) > giveUpAfter {
		d.giveUp(t.Now)
		return nil
	}
	chosen, beside := d.choose(open, form)
	isFirstTry := d.Attempts == 0 || d.ChannelID != chosen.ID
	d.Channel, d.ChannelID = chosen.Kind, chosen.ID
	if chosen.Kind.IsPhone() && isFirstTry && !d.Urgent && d.Kind != KindChannelTest {
		if err := t.spendPaid(d.UserID); fault.Is(err, fault.RateLimited) {
			failure := &notify.Failure{Verdict: notify.Refused, Reason: "the day's limit of texts and calls is reached"}
			d.fail(a, failure)
			if err := t.noteFailure(d, failure); err != nil {
				return err
			}
			return t.route(d, a, to, form)
		} else if err != nil {
			return err
		}
	}
	d.Leased, a.Channel, a.beside = true, chosen, beside
	a.others = len(slices.DeleteFunc(open, func(c *OwnChannel) bool { return c == chosen || slices.Contains(beside, c) }))
	d.noteCopies(beside)
	return nil
}

func (t *Tx) spendPaid(userID string) error {
	return t.Spend("paid "+userID, paidADay, allowedFor, "texts and calls a day")
}

func (d *Delivery) giveUp(now time.Time) {
	if d.ShownRevision = d.Revision; d.pinned() {
		d.State = DeliveryDropped
	} else {
		d.State, d.Channel, d.SentAt = DeliverySent, ChannelInbox, &now
	}
}

// fitToChannel adds what a browser or a phone needs for an answer.
func (t *Tx) fitToChannel(d *Delivery, a *Attempt, form Form) error {
	switch {
	case a.Channel == nil:
	case a.Channel.Kind == ChannelWebPush:
		a.Answers = form.answersIn(a.Message)
	case a.Channel.Kind.IsPhone():
		return t.fitToPhone(d, a, form)
	}
	return nil
}
