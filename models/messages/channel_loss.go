package messages

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"

	"gorm.io/gorm/clause"

	"tend/internal/notify"
	"tend/models/db"
)

// KindChannelLost tells a person, by her other channels, that one has stopped for good.
const KindChannelLost Kind = "channel_lost"

// noteFailure makes a failure its channel's last result.
func (t *Tx) noteFailure(d *Delivery, failure *notify.Failure) error {
	if d.Address != "" || d.Contact != nil { // it went to someone else, or to a former address
		return nil
	}
	c := &OwnChannel{UserID: d.UserID, ID: cmp.Or(d.ChannelID, d.Channel), Kind: d.Channel, FailedAt: &t.Now, Failure: failure.Reason}
	if c.Kind.IsBuiltIn() {
		key := []clause.Column{{Name: "user_id"}, {Name: "id"}}
		return t.DB.Clauses(clause.OnConflict{Columns: key, DoUpdates: clause.AssignmentColumns([]string{"failed_at", "failure"})}).Create(c).Error
	}
	if err := t.DB.Model(c).Select("failed_at", "failure").Updates(c).Error; err != nil || !failure.Gone {
		return err
	}
	gone, err := db.One[OwnChannel](t.DB.Where("user_id = ? AND id = ? AND confirmed", c.UserID, c.ID), nil)
	if gone == nil {
		return err
	}
	return t.lose(gone, failure.Reason)
}

// lose drops a browser, or leaves a number to be confirmed again.
func (t *Tx) lose(c *OwnChannel, why string) (err error) {
	m := notify.Message{Title: "Tend can no longer reach you by " + cmp.Or(c.Label, "one of your browsers"), Note: "The reason: " + why + ". Set it up again in Settings."}
	if c.Kind.IsPhone() {
		m.Title = "Tend can no longer reach you at " + c.Address
		err = t.DB.Model(c).Select("confirmed", "failed_at", "failure").Updates(OwnChannel{FailedAt: &t.Now, Failure: why}).Error
	} else {
		err = t.DB.Delete(c).Error
	}
	return cmp.Or(err, t.Deliver(&Delivery{Key: fmt.Sprint(KindChannelLost, "/", rand.Text()), UserID: c.UserID, Kind: KindChannelLost, Message: m}))
}

// LoseBrowsers is for after the secret is replaced, since every subscription was made with a key that follows from it.
func (s *Store) LoseBrowsers(ctx context.Context) error {
	return s.db.Transact(ctx, func(t *Tx) error {
		browsers, err := db.All[OwnChannel](t.DB.Where("kind = ?", ChannelWebPush))
		for _, c := range browsers {
			err = cmp.Or(err, t.lose(c, "this Tend has a new secret"))
		}
		return err
	})
}
