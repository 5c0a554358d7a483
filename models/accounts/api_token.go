package accounts

import (
	"cmp"
	"context"
	"time"

	"github.com/google/uuid"

	"tend/internal/auth"
	"tend/internal/fault"
	"tend/models/db"
)

const maxAPITokens = 50

// APIToken is a long-lived bearer token for a person's own bot.
type APIToken struct {
	ID        string
	UserID    string
	Name      string
	Hash      string
	CreatedAt time.Time
}

// CreateAPIToken returns a new token's row and its secret, which is not stored.
func (s *Store) CreateAPIToken(ctx context.Context, userID, name string) (*APIToken, string, error) {
	var c fault.Checks
	secret := auth.NewAPIToken()
	token := &APIToken{ID: uuid.NewString(), UserID: userID, Name: c.Required("name", name, 100), Hash: auth.Digest(secret)}
	if err := c.Err(); err != nil {
		return nil, "", err
	}
	token, err := WriteFor(ctx, s.db, userID, func(t *Tx, _ *User) (*APIToken, error) {
		if err := db.CheckLimit[APIToken](t.DB.Where("user_id = ?", userID), maxAPITokens, "API tokens"); err != nil {
			return nil, err
		}
		return token, cmp.Or(t.DB.Create(token).Error, t.Audit(userID, userID, ChangeInWords(FieldAPIToken, "created")))
	})
	return token, secret, err
}

// APITokens lists a person's tokens, oldest first.
func (s *Store) APITokens(ctx context.Context, userID string) ([]*APIToken, error) {
	return db.All[APIToken](s.db.Read(ctx).Where("user_id = ?", userID).Order("created_at, id"))
}

// RevokeAPIToken deletes one of a person's tokens.
func (s *Store) RevokeAPIToken(ctx context.Context, userID, id string) error {
	return s.db.Transact(ctx, func(t *Tx) error {
		result := t.DB.Where("user_id = ? AND id = ?", userID, id).Delete(&APIToken{})
		if result.Error == nil && result.RowsAffected == 0 {
			return fault.Missing("API token", id)
		}
		return cmp.Or(result.Error, t.Audit(userID, userID, ChangeInWords(FieldAPIToken, "revoked")))
	})
}

// UserByAPIToken returns the owner of a token.
func (s *Store) UserByAPIToken(ctx context.Context, secret string) (*User, error) {
	return db.One[User](s.db.Read(ctx).Where("id = (SELECT user_id FROM api_tokens WHERE hash = ?)", auth.Digest(secret)),
		fault.New(fault.InvalidToken, "The token is not valid."))
}
