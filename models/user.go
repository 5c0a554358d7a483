package models

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"tend/internal/auth"
	"tend/internal/fault"
)

// Role is what an account may do.
type Role string

const (
	RoleUser    Role = "user"
	RoleMidwife Role = "midwife"
	RoleAdmin   Role = "admin"
)

// Tier selects a rate limit.
type Tier string

const (
	TierStandard Tier = "standard"
	TierPremium  Tier = "premium"
)

// Sender says who sends a person's dose reminders.
type Sender string

const (
	SenderTend     Sender = "tend"
	SenderExternal Sender = "external"
)

// User is an account.
type User struct {
	ID              string
	Email           string
	Name            string
	ProfilePhotoURL string
	PasswordHash    string
	TokenVersion    int
	Role            Role
	Tier            Tier
	TZ              string
	Organization    string
	SlackUserID     string // set by an admin
	SlackFoundID    string // found by e-mail address
	PushTopic       string // secret: whoever knows it can read the messages
	PrefersPush     bool   // push comes before mail
	Reminders       Sender
	WeeklySummary   bool
	SummaryDueAt    *time.Time
	Driving
	FeedToken    string // the secret in their own calendar feed's URL
	Disabled     bool
	LastSignInAt *time.Time
	CreatedAt    time.Time
	UpdatedAt    time.Time
}

// User returns an account by its ID.
func (s *Store) User(ctx context.Context, id string) (*User, error) {
	return one[User](s.read(ctx).Where("id = ?", id), fault.Missing("User", id))
}

// UserByEmail returns the account with that address, in any letter case.
func (s *Store) UserByEmail(ctx context.Context, email string) (*User, error) {
	return one[User](s.read(ctx).Where("email = ?", foldEmail(email)), fault.New(fault.NotFound, "No account has that e-mail address."))
}

// Users returns every account, oldest first.
func (s *Store) Users(ctx context.Context) ([]*User, error) {
	return all[User](s.read(ctx).Order("created_at, id"))
}

// FirstAdmin returns the oldest active admin, or nil.
func (s *Store) FirstAdmin(ctx context.Context) (*User, error) {
	return one[User](s.read(ctx).Where("role = ? AND NOT disabled", RoleAdmin).Order("created_at"), nil)
}

func (t *tx) user(id string) (*User, error) {
	return one[User](t.db.Where("id = ?", id), gorm.ErrRecordNotFound)
}

func blankUser() *User {
	return &User{ID: uuid.NewString(), PushTopic: newPushTopic(), FeedToken: rand.Text(), Tier: TierStandard, Reminders: SenderTend, Driving: Driving{BufferMinutes: 5}}
}

func newUser(in UserInput) (*User, error) {
	user := blankUser()
	if err := in.apply(user, true); err != nil {
		return nil, err
	}
	user.PasswordHash = auth.HashPassword(*in.Password)
	return user, nil
}

// CreateUser adds an account.
func (s *Store) CreateUser(ctx context.Context, in UserInput) (*User, error) {
	user, err := newUser(in)
	if err != nil {
		return nil, err
	}
	return user, s.transact(ctx, func(t *tx) error { return t.insertUser(user, in.EditorID) })
}

func (t *tx) insertUser(user *User, editorID string) error {
	if err := t.claimNames(user); err != nil {
		return err
	}
	if err := t.scheduleSummary(user); err != nil {
		return err
	}
	if err := t.db.Create(user).Error; err != nil {
		return emailConflict(err)
	}
	return cmp.Or(t.takeSlackMember(user, editorID), t.auditCreation(user, editorID))
}

// UpdateUser changes the given fields, and logs that. A new password is a reset: it ends
// the account's logins, revokes its API tokens, and replaces its feed URL and push topic.
func (s *Store) UpdateUser(ctx context.Context, id string, in UserInput) (*User, error) {
	if err := in.apply(&User{}, false); err != nil {
		return nil, err
	}
	var hash string
	if in.Password != nil {
		hash = auth.HashPassword(*in.Password) // slow, so outside the transaction
	}
	return writeFor(ctx, s, id, func(t *tx, user *User) (*User, error) {
		before := *user
		if err := in.apply(user, false); err != nil {
			return nil, err
		}
		if err := t.keepAnAdmin(&before, user); err != nil {
			return nil, err
		}
		if err := t.claimNames(user); err != nil {
			return nil, err
		}
		changes := changesBetween(&before, user)
		if hash != "" {
			replaced, err := t.resetPassword(user, hash)
			if err != nil {
				return nil, err
			}
			changes = append(changes, replaced...)
		}
		if err := t.shutOut(&before, user); err != nil {
			return nil, err
		}
		if err := t.scheduleSummary(user); err != nil {
			return nil, err
		}
		if err := t.save(user); err != nil {
			return nil, emailConflict(err)
		}
		return user, cmp.Or(t.takeSlackMember(user, in.EditorID), t.auditAndTell(&before, in.EditorID, changes...),
			t.pageAgain(&before, user), t.replanUser(&before, user))
	})
}

var errEmailTaken = fault.OnField(fault.Conflict, "email", "belongs to another account")

// emailConflict covers two requests that pass claimNames at the same moment.
func emailConflict(err error) error {
	if errors.Is(err, gorm.ErrDuplicatedKey) {
		return errEmailTaken
	}
	return err
}

// claimNames checks that no one else has the user's address or Slack ID.
func (t *tx) claimNames(user *User) error {
	other, err := one[User](t.db.Where("id <> ? AND (email = ? OR (slack_user_id <> '' AND slack_user_id = ?))", user.ID, user.Email, user.SlackUserID), nil)
	switch {
	case err != nil:
		return err
	case other != nil && other.Email == user.Email:
		return errEmailTaken
	case other != nil:
		return fault.OnField(fault.Conflict, "slack_user_id", "belongs to another account")
	}
	return nil
}

func (u *User) isActiveAdmin() bool { return u.Role == RoleAdmin && !u.Disabled }

func (t *tx) keepAnAdmin(before, after *User) error {
	if !before.isActiveAdmin() || after.isActiveAdmin() {
		return nil
	}
	_, err := one[User](t.locking().Where("role = ? AND NOT disabled AND id <> ?", RoleAdmin, before.ID),
		fault.New(fault.Conflict, "This is the only admin. Make another account an admin first."))
	return err
}
