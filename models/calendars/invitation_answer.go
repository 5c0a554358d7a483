package calendars

import (
	"cmp"
	"context"
	"crypto/subtle"
	"strings"

	"gorm.io/gorm"

	"tend/internal/fault"
	"tend/models/accounts"
	"tend/models/db"
)

var errNoInvitation = fault.New(fault.NotFound, "There is no such invitation. It may have expired or been withdrawn.")

func (s *Store) mailboxKey(invitationID string) string {
	return s.db.Key.Digest("invitation", invitationID)[:32]
}

func invitationByToken(q *gorm.DB, token string) (*Invitation, error) {
	if _, err := parseUUID(token); err != nil {
		return nil, errNoInvitation
	}
	return db.One[Invitation](q.Preload("Inviter").Preload("Calendar.Child").Where("token = ?", strings.ToLower(token)), errNoInvitation)
}

// PendingInvitation returns the invitation with a token, with its inviter, calendar and child.
func (s *Store) PendingInvitation(ctx context.Context, token string) (*Invitation, error) {
	invitation, err := invitationByToken(s.db.Read(ctx), token)
	if err == nil && !invitation.pendingAt(s.db.Now()) {
		return nil, errNoInvitation
	}
	return invitation, err
}

// AnswerInvitation accepts or declines. Only the account with the invited address may.
func (s *Store) AnswerInvitation(ctx context.Context, user *accounts.User, token string, answer InvitationStatus) (*Invitation, error) {
	return db.Write(ctx, s.db, func(t *tx) (*Invitation, error) { return t.answerInvitation(user, token, answer) })
}

func (t *tx) answerInvitation(user *accounts.User, token string, answer InvitationStatus) (*Invitation, error) {
	invitation, err := invitationByToken(t.DB, token)
	if err == nil {
		_, err = db.One[Calendar](t.Locking().Where("id = ? AND NOT removed", invitation.CalendarID), errNoInvitation)
	}
	if err == nil {
		invitation, err = invitationByToken(t.DB, token) // it may have changed while the calendar was held
	}
	switch {
	case err != nil:
		return nil, err
	case invitation.Status != InvitationAccepted && !invitation.pendingAt(t.Now):
		return nil, errNoInvitation
	case invitation.Email != user.Email:
		return nil, fault.New(fault.Forbidden, "This invitation is for another e-mail address. Sign in with that one.")
	case invitation.Status == InvitationAccepted:
		return nil, fault.New(fault.Conflict, "This invitation has been accepted already.")
	}
	if err := t.endInvitations(t.DB.Where("id = ?", invitation.ID), answer); err != nil || answer != InvitationAccepted {
		return invitation, err
	}
	invitation.AnsweredAt = t.Now
	t.broadcast(Broadcast{Type: "member_added", CalendarID: invitation.CalendarID, UserID: user.ID})
	_, err = t.InsertNew(&Member{CalendarID: invitation.CalendarID, UserID: user.ID, JoinedAt: t.Now})
	return invitation, cmp.Or(err, t.refreshAgendas([]string{user.ID}))
}

// Registration is an invitee making an account.
type Registration struct {
	Key      string `json:"key"` // from the link in the mail
	Name     string `json:"name"`
	Password string `json:"password"`
	TZ       string `json:"tz"`
}

// RegisterInvitee makes an account for the invited address, and accepts. The key shows that its holder reads that mailbox.
func (s *Store) RegisterInvitee(ctx context.Context, token string, in Registration) (*accounts.User, error) {
	invitation, err := s.PendingInvitation(ctx, token)
	if err != nil {
		return nil, err
	}
	if subtle.ConstantTimeCompare([]byte(in.Key), []byte(s.mailboxKey(invitation.ID))) != 1 {
		return nil, fault.OnField(fault.Forbidden, "key", "must be the one in the invitation's e-mail")
	}
	user, err := accounts.NewUser(accounts.UserInput{
		ProfileInput: accounts.ProfileInput{Name: new(cmp.Or(in.Name, invitation.Name)), TZ: new(cmp.Or(in.TZ, invitation.Inviter.TZ))},
		Email:        &invitation.Email, Password: &in.Password, Role: new(string(accounts.RoleUser)),
	})
	if err != nil {
		return nil, err
	}
	return user, s.db.Transact(ctx, func(t *tx) error {
		if err := t.InsertUser(user, user.ID); err != nil {
			return err
		}
		_, err := t.answerInvitation(user, token, InvitationAccepted)
		return err
	})
}
