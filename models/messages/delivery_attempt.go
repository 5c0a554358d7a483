package messages

import (
	"cmp"
	"context"
	"slices"
	"time"

	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/db"
)

const (
	// AttemptTimeout bounds one try at one channel.
	AttemptTimeout = 15 * time.Second
	// deliveryLease outlasts an attempt, so two workers never send at once.
	deliveryLease = AttemptTimeout + 5*time.Second

	maxEditFailures = 10
	maxRetryDelay   = time.Minute
	// giveUpAfter leaves a message to the inbox when no channel has taken it.
	giveUpAfter = 24 * time.Hour
)

// Attempt is the sole right to try one delivery once. Pass its result to FinishAttempts.
type Attempt struct {
	Delivery Delivery
	User     *accounts.User
	Message  notify.Message
	// LookOnly: the message is no longer wanted, but Slack may have it, and would then need the edit.
	LookOnly bool
	// direct: made by the transaction that wrote the delivery, so no workflow is watching yet.
	direct bool
	// hasOthers: there is another channel to turn to.
	hasOthers bool
}

// IsEdit reports whether the message is in Slack already and should be brought up to date.
func (a *Attempt) IsEdit() bool { return a.Delivery.State == DeliverySent }

// DeliveryProgress is what a delivery's workflow needs to know. It names no one.
type DeliveryProgress struct {
	State    DeliveryState
	Channel  Channel
	Attempts int
	NextAt   time.Time // zero when nothing is left to do
}

func (d *Delivery) progress() DeliveryProgress {
	p := DeliveryProgress{State: d.State, Channel: d.Channel, Attempts: d.Attempts}
	if !d.finished() {
		p.NextAt = d.NextAttemptAt
	}
	return p
}

// StartAttempt leases a delivery for one try at one of the given channels, in
// order of preference. The attempt is nil if none is due.
func (s *Store) StartAttempt(ctx context.Context, id int64, channels []Channel) (attempt *Attempt, progress DeliveryProgress, err error) {
	err = s.db.Transact(ctx, func(t *Tx) error {
		d, err := db.One[Delivery](t.Locking().Where("id = ?", id), nil)
		if d == nil {
			return err
		}
		if !d.finished() && !d.NextAttemptAt.After(t.Now) {
			var user *accounts.User
			if user, err = db.One[accounts.User](t.DB.Where("id = ?", d.UserID), nil); user != nil {
				attempt, err = t.startAttempt(d, user, channels)
			}
		}
		progress = d.progress()
		return err
	})
	return attempt, progress, err
}

func (t *Tx) startAttempt(d *Delivery, user *accounts.User, channels []Channel) (*Attempt, error) {
	message, wanted, err := t.compose(d, user)
	if err != nil {
		return nil, err
	}
	return d.lease(user, channels, t.store.linked(d, message), wanted, t.Now), t.Save(d)
}

// lease returns the next attempt, or finishes the delivery and returns nil.
func (d *Delivery) lease(user *accounts.User, channels []Channel, message notify.Message, wanted bool, now time.Time) *Attempt {
	if d.Leased { // whoever held it died, perhaps just after sending
		d.Leased = false
		d.noteDoubt()
	}
	open := d.openChannels(user, channels)
	hasSlack := slices.Contains(channels, ChannelSlack)
	switch {
	case d.State == DeliverySent && (!hasSlack || d.SlackChannel == ""):
		d.ShownRevision = d.Revision
	case d.State == DeliverySent, !wanted && d.SlackInDoubt && hasSlack:
		d.Channel, d.Leased = ChannelSlack, true
	case !wanted || user.Disabled && d.Kind != KindAccountChanged:
		d.State, d.ShownRevision = DeliveryDropped, d.Revision
	case len(open) == 0 || d.Failures > 0 && now.Sub(d.CreatedAt) > giveUpAfter:
		d.State, d.Channel, d.SentAt, d.ShownRevision = DeliverySent, ChannelInbox, &now, d.Revision
	default:
		d.Channel, d.Leased = open[d.Failures/d.failuresPerChannel()%len(open)], true
	}
	if !d.Leased {
		return nil
	}
	d.Attempts++
	d.NextAttemptAt = now.Add(deliveryLease)
	return &Attempt{Delivery: *d, User: d.recipient(user), Message: message, LookOnly: !wanted, hasOthers: len(open) > 1}
}

// deliverDirectly starts the first attempt on a row just inserted, which saves
// a workflow in the usual case. An outbox row comes due if the sender dies.
func (t *Tx) deliverDirectly(d *Delivery, user *accounts.User, channels []Channel) (*Attempt, error) {
	attempt, err := t.startAttempt(d, user, channels)
	if attempt == nil || err != nil {
		return nil, err
	}
	attempt.direct = true
	return attempt, t.Enqueue(d.backstop())
}

// Outgoing is a message that was written just now, and its reader.
type Outgoing struct {
	*Delivery
	To *accounts.User
}

// DeliverAllDirectly is deliverDirectly for a crowd: it adds the messages to the ledger, leased, in a few statements in all.
func (t *Tx) DeliverAllDirectly(outgoing []Outgoing, channels []Channel) (attempts []*Attempt, err error) {
	rows, leases := make([]*Delivery, len(outgoing)), make([]*Attempt, len(outgoing))
	for i, o := range outgoing {
		o.UserID, o.State, o.NextAttemptAt, o.CreatedAt, o.Via = o.To.ID, DeliveryPending, t.Now, t.Now, t.Via
		rows[i], leases[i] = o.Delivery, o.lease(o.To, channels, t.store.linked(o.Delivery, o.Message), true, t.Now)
	}
	if err := cmp.Or(t.RenewTakenKeys(rows...), db.InsertAll(t.DB, rows)); err != nil {
		return nil, err
	}
	var backstops []db.Change
	for i, attempt := range leases {
		if attempt != nil {
			attempt.Delivery.ID, attempt.Delivery.Key, attempt.direct = rows[i].ID, rows[i].Key, true
			attempts, backstops = append(attempts, attempt), append(backstops, rows[i].backstop())
		}
	}
	return attempts, t.Enqueue(backstops...)
}

// backstop is the outbox row that comes due if a direct attempt is never finished.
func (d *Delivery) backstop() db.Change {
	change := d.change()
	change.DueAt = d.NextAttemptAt
	return change
}

// openChannels returns those that may still take the message, in the person's order.
func (d *Delivery) openChannels(user *accounts.User, channels []Channel) []Channel {
	open := slices.DeleteFunc(slices.Clone(channels), func(c Channel) bool {
		return slices.Contains(d.Refused, c) || d.Kind == KindSlackReply && c != ChannelSlack || d.Address != "" && c != ChannelMail
	})
	if mail, push := slices.Index(open, ChannelMail), slices.Index(open, ChannelPush); user.PrefersPush && mail >= 0 && push >= 0 {
		open[mail], open[push] = ChannelPush, ChannelMail
	}
	return open
}

// failuresPerChannel is how often a channel may fail before the next gets its turn.
func (d *Delivery) failuresPerChannel() int {
	if d.Urgent {
		return 2
	}
	return 5
}

// patience is how long in all a message sits out 429s when it has another channel.
func (d *Delivery) patience() time.Duration {
	if d.Urgent {
		return 5 * time.Second
	}
	return 10 * time.Minute
}

func (d *Delivery) noteDoubt() {
	switch {
	case d.State != DeliveryPending: // an edit can be repeated freely
	case d.Channel == ChannelSlack:
		d.SlackInDoubt = true
	default:
		d.MaybeRepeat = true
	}
}
