package messages

import (
	"context"
	"crypto/subtle"
	"fmt"
	"slices"
	"strings"
	"time"

	"tend/internal/fault"
	"tend/internal/input"
	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/db"
)

// answerableFor is how long a notification's buttons, or a text's code, work.
const answerableFor = 48 * time.Hour

// buttonsFor returns a message's buttons that have an action: one for each dose, say.
func buttonsFor(m notify.Message, action string) (buttons []notify.Button) {
	for _, item := range m.Items {
		for _, button := range item.Buttons {
			if button.Action == action {
				buttons = append(buttons, button)
			}
		}
	}
	return buttons
}

// answersIn returns a button for each quick answer that a message can still be given.
func (f Form) answersIn(m notify.Message) (answers []notify.Button) {
	for _, action := range f.Quick {
		if buttons := buttonsFor(m, action); len(buttons) > 0 {
			answers = append(answers, buttons[0])
		}
	}
	return answers
}

// press gives a quick answer to a message as it reads now. It reports whether there was anything left to answer.
func (s *Store) press(ctx context.Context, d *Delivery, action string) (bool, error) {
	var form Form
	var user *accounts.User
	buttons, err := db.Write(ctx, s.db, func(t *Tx) ([]notify.Button, error) {
		original, err := originalOf(t.DB, d)
		if err != nil {
			return nil, err
		}
		if user, err = t.User(d.UserID); err != nil || user.Disabled {
			return nil, err
		}
		if form = s.forms[original.Kind]; !slices.Contains(form.Quick, action) {
			return nil, fault.OnField(fault.Invalid, "action", "is not one of this message's")
		}
		m, _, err := t.compose(original, user)
		return buttonsFor(m, action), err
	})
	for _, button := range buttons {
		if err == nil {
			err = form.Press(ctx, user, button)
		}
	}
	return len(buttons) > 0, err
}

// answerable returns a recent message whose channel is still its reader's, or nil.
func (s *Store) answerable(ctx context.Context, id int64, channel Channel) (*Delivery, error) {
	return db.One[Delivery](s.db.Read(ctx).Where("id = ? AND created_at > ?", id, s.db.Now().Add(-answerableFor)).
		Where("EXISTS (SELECT 1 FROM channels c WHERE c.user_id = deliveries.user_id AND c.id = ? AND c.confirmed)", channel), nil)
}

// AnswerToken lets one notification's buttons work without a login, which may have expired. It allows nothing else.
func (s *Store) AnswerToken(d *Delivery) string { return s.answerToken(d.ID, d.ChannelID) }

func (s *Store) answerToken(id int64, channel Channel) string {
	claim := fmt.Sprint(id, ".", channel)
	return claim + "." + s.db.Key.Digest("notification", claim)
}

// NotificationAnswer is a press on a notification's button.
type NotificationAnswer struct {
	Token  string `json:"token"`
	Action string `json:"action"`
}

// AnswerNotification applies a press, and reports whether there was anything left to answer.
func (s *Store) AnswerNotification(ctx context.Context, in NotificationAnswer) (bool, error) {
	refusal := fault.New(fault.Unauthenticated, "This notification can no longer be answered. Open Tend instead.")
	number, rest, _ := strings.Cut(in.Token, ".")
	channel, _, _ := strings.Cut(rest, ".")
	id, _ := input.ParseID(number)
	if subtle.ConstantTimeCompare([]byte(in.Token), []byte(s.answerToken(id, Channel(channel)))) != 1 {
		return false, refusal
	}
	d, err := s.answerable(ctx, id, Channel(channel))
	if err != nil {
		return false, err
	}
	if d == nil {
		return false, refusal
	}
	return s.press(db.ViaWebPush.With(ctx), d, in.Action)
}
