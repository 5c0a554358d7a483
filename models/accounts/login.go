package accounts

import (
	"cmp"
	"context"
	"time"

	"tend/internal/auth"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/models/db"
)

// passwordGuesses limits one address tightly and all addresses loosely, so
// that a stranger can't cheaply lock someone out.
func passwordGuesses(email, ip string) []GuessLimit {
	return []GuessLimit{
		{"login " + email + " " + ip, 10, 15 * time.Minute},
		{"login " + email, 100, 15 * time.Minute},
	}
}

// Login checks a password sent from ip.
func (s *Store) Login(ctx context.Context, email, password, ip string) (*User, error) {
	var c fault.Checks
	email = input.FoldEmail(c.Required("email", email, 254))
	if password == "" {
		c.Missing("password")
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	user, err := db.One[User](s.db.Read(ctx).Where("email = ? AND NOT disabled", email), nil)
	if err != nil {
		return nil, err
	}
	if user == nil {
		user = &User{}
	}
	right, err := s.Guess(ctx, passwordGuesses(email, ip), func() (bool, error) { return auth.CheckPassword(user.PasswordHash, password), nil })
	if err != nil {
		return nil, err
	}
	if !right {
		return nil, fault.New(fault.Unauthenticated, "The e-mail address or password is wrong.")
	}
	return user, s.db.Transact(ctx, func(t *Tx) error { return t.DB.Model(user).UpdateColumn("last_sign_in_at", t.Now).Error })
}

// PasswordChange is a person's request for a new password.
type PasswordChange struct {
	Current string `json:"current_password"`
	New     string `json:"new_password"`
}

// ChangePassword sets a new password and ends older logins. API tokens keep working.
func (s *Store) ChangePassword(ctx context.Context, user *User, in PasswordChange, ip string) (*User, error) {
	var c fault.Checks
	if in.Current == "" {
		c.Missing("current_password")
	}
	checkPassword(&c, "new_password", in.New)
	if err := c.Err(); err != nil {
		return nil, err
	}
	errWrong := fault.OnField(fault.Invalid, "current_password", "is wrong")
	right, err := s.Guess(ctx, passwordGuesses(user.Email, ip), func() (bool, error) { return auth.CheckPassword(user.PasswordHash, in.Current), nil })
	if err != nil {
		return nil, err
	}
	if !right {
		return nil, errWrong
	}
	hash := auth.HashPassword(in.New)
	return WriteFor(ctx, s.db, user.ID, func(t *Tx, current *User) (*User, error) {
		if current.PasswordHash != user.PasswordHash {
			return nil, errWrong
		}
		current.PasswordHash = hash
		current.TokenVersion++
		return current, cmp.Or(t.Save(current), t.Audit(user.ID, user.ID, ChangeInWords(FieldPassword, "changed")))
	})
}
