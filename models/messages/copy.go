package messages

import (
	"cmp"
	"fmt"

	"gorm.io/gorm"

	"tend/models/db"
)

// A copy carries its original's message by one more channel, with tries of its own. It has no text, and is not in the inbox.
const (
	kindCopy Kind = "copy"
	// kindUnconfirmedCopy goes to a topic that perhaps no one reads.
	kindUnconfirmedCopy Kind = "unconfirmed_copy"
)

const sentAsCopy = "EXISTS (SELECT 1 FROM deliveries c WHERE c.copy_of = deliveries.id AND c.state = 'sent' AND c.kind = 'copy')"

// WasSent is the condition that a message, or a copy of it, has gone out.
const WasSent = "(deliveries.state = 'sent' OR " + sentAsCopy + ")"

// noteCopies keeps the original from the channels that get a copy.
func (d *Delivery) noteCopies(channels channelList) {
	if len(channels) == 0 {
		return
	}
	spread := d.spread()
	for _, c := range channels {
		spread.Copied, spread.Shared = append(spread.Copied, c.ID), spread.Shared || c.Confirmed && c.Kind != ChannelVoice
	}
	d.Spread = &spread
}

// addCopies writes those that an attempt goes beside, and starts them too.
func (t *Tx) addCopies(a *Attempt, to reader) error {
	original := &a.Delivery
	for _, c := range a.beside {
		d := &Delivery{Key: fmt.Sprint(original.Key, "#", c.ID), UserID: original.UserID, Kind: kindCopy, CopyOf: &original.ID, ChannelID: c.ID, Urgent: original.Urgent}
		if !c.Confirmed {
			d.Kind = kindUnconfirmedCopy
		}
		if added, err := t.insertDelivery(d); err != nil {
			return err
		} else if !added {
			continue
		}
		attempt, err := t.lease(d, original, to, a.whole, true)
		if attempt != nil {
			attempt.direct, a.Copies = true, append(a.Copies, attempt)
			err = cmp.Or(err, t.Enqueue(d.backstop()))
		}
		if err = cmp.Or(err, t.Save(d)); err != nil {
			return err
		}
	}
	return nil
}

// originalOf returns the message itself, or the one that it is a copy of.
func originalOf(q *gorm.DB, d *Delivery) (*Delivery, error) {
	if d.CopyOf == nil {
		return d, nil
	}
	return db.One[Delivery](q.Where("id = ?", *d.CopyOf), gorm.ErrRecordNotFound)
}

// LoadCopies fills in the messages' Copies.
func LoadCopies(q *gorm.DB, originals ...*Delivery) error {
	byID, ids := map[int64]*Delivery{}, []int64{}
	for _, d := range originals {
		if len(d.spread().Copied) > 0 {
			byID[d.ID], ids = d, append(ids, d.ID)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	copies, err := db.All[Delivery](q.Where("copy_of IN ?", ids).Order("id"))
	for _, c := range copies {
		byID[*c.CopyOf].Copies = append(byID[*c.CopyOf].Copies, c)
	}
	return err
}

// takeCopysResult shows a message as sent if only a copy of it has been.
func (d *Delivery) takeCopysResult() {
	for _, c := range d.Copies {
		inInbox := d.State == DeliverySent && d.Channel == ChannelInbox
		if c.State == DeliverySent && (inInbox || d.State != DeliverySent && c.Kind == kindCopy) {
			d.State, d.Channel, d.SentAt = DeliverySent, c.Channel, c.SentAt
		}
	}
}
