package cases

import (
	"context"
	"crypto/rand"
	"strings"
	"time"
	"unicode"

	"tend/internal/fault"
	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/db"
)

const (
	// codeLetters leaves out I, O, 0 and 1. There are 32, so a random byte picks one evenly.
	codeLetters = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789"
	codeLength  = 6
	codeLasts   = 7 * 24 * time.Hour
	// maxLoggedCodes bounds an unclaimed case's log. A later code is still made, since no midwife can come without one.
	maxLoggedCodes = 100
)

var errNoSuchCode = fault.New(fault.NotFound, "No case is waiting for that join code. It may have been used, or have expired.")

// CodedCase is a case and its new join code, which can't be read again.
type CodedCase struct {
	*Case
	Code string
}

func (s *Store) hashCode(typed string) string {
	return s.db.Key.Digest("join code", strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Dash, r) {
			return -1
		}
		return unicode.ToUpper(r)
	}, typed))
}

func (e *caseEdit) newCode() (string, error) {
	for {
		code := make([]byte, codeLength)
		rand.Read(code)
		for i, b := range code {
			code[i] = codeLetters[int(b)%len(codeLetters)]
		}
		hash := e.store.hashCode(string(code))
		if taken, err := db.Count[Case](e.DB.Where("join_code_hash = ?", hash)); taken == 0 {
			e.JoinCodeHash, e.JoinCodeExpiresAt, e.ActiveAt = &hash, new(e.Now.Add(codeLasts)), e.Now
			return string(code), err
		}
	}
}

// tryCode runs use on the case with a join code. guesser names whose wrong guesses to count.
func (s *Store) tryCode(ctx context.Context, typed, guesser string, use func(*tx, *Case) error) (*Case, error) {
	var c fault.Checks
	hash := s.hashCode(c.Required("join_code", typed, 64))
	if err := c.Err(); err != nil {
		return nil, err
	}
	const live = "join_code_hash = ? AND join_code_expires_at > ? AND closed_at IS NULL"
	right, err := s.accounts.Guess(ctx, []accounts.GuessLimit{{Key: "join code " + guesser, Failures: 10, Within: 15 * time.Minute}}, func() (bool, error) {
		n, err := db.Count[Case](s.db.Read(ctx).Where(live, hash, s.db.Now()))
		return n > 0, err
	})
	if err != nil {
		return nil, err
	}
	if !right {
		return nil, errNoSuchCode
	}
	return db.Write(ctx, s.db, func(t *tx) (*Case, error) {
		found, err := db.One[Case](t.Locking().Where(live, hash, t.Now), errNoSuchCode)
		if err != nil {
			return nil, err
		}
		return found, use(t, found)
	})
}

// JoinCase finds the case that a woman at some address has the code for.
func (s *Store) JoinCase(ctx context.Context, code, ip string) (*Case, error) {
	return s.tryCode(ctx, code, ip, func(*tx, *Case) error { return nil })
}

// ClaimCase gives an unclaimed case to a midwife, and starts paging her about its open alerts.
func (s *Store) ClaimCase(ctx context.Context, midwife *accounts.User, code string, in CaseInput) (claimed CodedCase, err error) {
	claimed.Case, err = s.tryCode(ctx, code, midwife.ID, func(t *tx, c *Case) error {
		if c.Claimed() {
			return errNoSuchCode
		}
		return t.edit(c, midwife, func(e *caseEdit) (err error) {
			if claimed.Code, err = e.newCode(); err != nil {
				return err
			}
			if err := e.forgetAddresses(); err != nil {
				return err
			}
			if err := e.handTo(midwife, SignalClaimed); err != nil {
				return err
			}
			e.record(labor.CaseClaimed, Record{MidwifeID: &midwife.ID})
			return e.update(in)
		})
	})
	return claimed, err
}

// RotateJoinCode replaces a case's code. The woman may, until a midwife has the case.
func (s *Store) RotateJoinCode(ctx context.Context, actor Actor, id string) (rotated CodedCase, err error) {
	rotated.Case, err = s.editCase(ctx, actor, id, func(e *caseEdit) (err error) {
		if err := e.mustBeOwnAndOpen(); err != nil {
			return err
		}
		logged, err := db.Count[CaseEvent](e.DB.Where("case_id = ? AND type = ?", e.ID, labor.JoinCodeRotated))
		if err != nil {
			return err
		}
		if e.Claimed() || logged < maxLoggedCodes {
			e.record(labor.JoinCodeRotated, Record{})
		}
		rotated.Code, err = e.newCode()
		return err
	})
	return rotated, err
}
