package messages

import (
	"cmp"
	"context"
	"time"

	"tend/models/db"
)

// Receipt says where a message stands. It is for histories, so it has no text.
type Receipt struct {
	Delivery int64
	To       string // the user's ID
	State    DeliveryState
	Channel  Channel   `json:",omitempty"` // being tried, or the one that carried it
	Refused  []Channel `json:",omitempty"`
	SentAt   time.Time `json:",omitzero"`
	Sending  bool      `json:",omitempty"` // a try is under way
	Copies   []Receipt `json:",omitempty"` // by other channels
}

// Receipt returns the message's.
func (d *Delivery) Receipt() Receipt {
	return Receipt{d.ID, d.UserID, d.State, d.Channel, d.Refused, *cmp.Or(d.SentAt, &time.Time{}), d.Leased, receiptsOf(d.Copies)}
}

// Receipts returns those of some messages.
func (s *Store) Receipts(ctx context.Context, ids ...int64) ([]Receipt, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	rows, err := db.All[Delivery](s.db.Read(ctx).Omit("message").Where("id IN ?", ids).Order("id"))
	err = cmp.Or(err, LoadCopies(s.db.Read(ctx), rows...))
	return receiptsOf(rows), err
}

// Written returns the receipts of the messages that Deliver has added so far.
func (t *Tx) Written() []Receipt { return receiptsOf(t.written) }

func receiptsOf(rows []*Delivery) (receipts []Receipt) {
	for _, d := range rows {
		receipts = append(receipts, d.Receipt())
	}
	return receipts
}
