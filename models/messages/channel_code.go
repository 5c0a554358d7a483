package messages

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"fmt"
	"math/big"
	"strings"
	"time"

	"tend/internal/auth"
	"tend/internal/fault"
	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/db"
)

// KindChannelTest is a test or a code. It goes by one channel or none, and is never in the inbox.
const KindChannelTest Kind = "channel_test"

const (
	codeLasts  = 15 * time.Minute
	codeTries  = 5
	codesADay  = 10
	testsADay  = 20
	allowedFor = 24 * time.Hour
)

// TestChannel sends a message by one channel. For an unconfirmed number or topic, that is a new code.
func (s *Store) TestChannel(ctx context.Context, userID string, id Channel) (ShownChannel, error) {
	return s.changeOne(ctx, userID, id, func(t *Tx, user *accounts.User, c *OwnChannel) error {
		if !c.Confirmed && c.Kind != ChannelSlack {
			return t.sendCode(user, c)
		}
		if err := t.Spend("tests "+user.ID, testsADay, allowedFor, "tests a day"); err != nil {
			return err
		}
		if c.Kind == ChannelSlack { // she may have joined since it was last asked
			if err := t.LookInSlackAgain(user); err != nil {
				return err
			}
		}
		return t.sendTest(c, "This is a test from Tend. Your messages will reach you here.")
	})
}

func (t *Tx) sendCode(user *accounts.User, c *OwnChannel) error {
	if err := t.Spend("codes "+user.ID, codesADay, allowedFor, "codes a day"); err != nil {
		return err
	}
	number, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
	if err != nil {
		return err
	}
	code := fmt.Sprintf("%06d", number)
	if c.CodeDigest, c.CodeExpiresAt = t.store.codeDigest(c, code), new(t.Now.Add(codeLasts)); c.Kind == ChannelPush {
		c.Address = auth.Digest(user.PushTopic)
	}
	return t.sendTest(c, "Your Tend code is "+code+".")
}

func (s *Store) codeDigest(c *OwnChannel, code string) string {
	return s.db.Key.Digest("channel code", c.UserID+string(c.ID)+code)
}

func (t *Tx) sendTest(c *OwnChannel, text string) error {
	return t.Deliver(&Delivery{Key: fmt.Sprint(KindChannelTest, "/", rand.Text()), UserID: c.UserID, Kind: KindChannelTest, ChannelID: c.ID, Message: notify.Message{Title: text}})
}

// ConfirmInput is the code that a channel was sent.
type ConfirmInput struct {
	Code string `json:"code"`
}

// ConfirmChannel shows that a channel reaches its person.
func (s *Store) ConfirmChannel(ctx context.Context, userID string, id Channel, in ConfirmInput) (ShownChannel, error) {
	code := strings.NewReplacer(" ", "", "-", "", ".", "").Replace(in.Code)
	sent, err := db.One[OwnChannel](s.db.Read(ctx).Where("user_id = ? AND id = ? AND code_expires_at > ?", userID, id, s.db.Now()), nil)
	right := false
	if sent != nil {
		limit := accounts.GuessLimit{Key: "channel code " + sent.CodeDigest, Failures: codeTries, Within: codeLasts}
		right, err = s.accounts.Guess(ctx, []accounts.GuessLimit{limit}, func() (bool, error) {
			return subtle.ConstantTimeCompare([]byte(sent.CodeDigest), []byte(s.codeDigest(sent, code))) == 1, nil
		})
	}
	if err != nil {
		return ShownChannel{}, err
	}
	return s.changeOne(ctx, userID, id, func(t *Tx, user *accounts.User, c *OwnChannel) error {
		switch {
		case c.Confirmed:
			return nil
		case sent == nil || c.Kind == ChannelPush && c.Address != auth.Digest(user.PushTopic):
			return fault.OnField(fault.Invalid, "code", "has expired or was never sent: ask for a test, which sends a new one")
		case !right:
			return fault.OnField(fault.Invalid, "code", "is not the one that was last sent")
		}
		c.Confirmed, c.CodeDigest, c.CodeExpiresAt = true, "", nil
		return t.requireOwnNumber(c)
	})
}

// requireOwnNumber keeps a number's texts to one account, because a reply says only which number it is from.
func (t *Tx) requireOwnNumber(c *OwnChannel) error {
	if c.Kind != ChannelSMS {
		return nil
	}
	n, err := db.Count[OwnChannel](t.DB.Where("kind = ? AND address = ? AND confirmed AND user_id <> ?", ChannelSMS, c.Address, c.UserID))
	if n > 0 {
		return fault.New(fault.Conflict, "This number gets another account's texts. Remove it from that account first.")
	}
	return err
}
