package cases

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/google/uuid"

	"tend/internal/civil"
	"tend/internal/fault"
	"tend/models/accounts"
	"tend/models/db"
)

const (
	coverCounter = "covers"
	maxCovers    = 200
	// coverHorizon is how far ahead a period may end.
	coverHorizon = 2 * 366 * 24 * time.Hour
)

// Cover is a period for which a colleague takes all of a midwife's paging.
type Cover struct {
	ID               string
	Number           int64 // where periods overlap, the highest holds
	MidwifeID        string
	ColleagueID      string
	StartsAt, EndsAt time.Time
}

// CoverInput asks for a period. With no From, it starts now.
type CoverInput struct {
	MidwifeID string `json:"midwife_id"`
	From      string `json:"from"`
	Until     string `json:"until"`
}

func (in CoverInput) period(now time.Time) (from, until time.Time, err error) {
	var c fault.Checks
	c.Required("midwife_id", in.MidwifeID, 254)
	if in.From != "" {
		from = fault.Parse(&c, "from", in.From, civil.ParseInstant)
	}
	until = fault.Parse(&c, "until", in.Until, civil.ParseInstant)
	if from.Before(now) {
		from = now
	}
	from, until = from.UTC().Truncate(time.Microsecond), until.UTC().Truncate(time.Microsecond)
	switch {
	case c.Err() != nil:
	case !until.After(from):
		c.Fail("until", "must be in the future, and after the start")
	case until.Sub(now) > coverHorizon:
		c.Fail("until", "must be within two years")
	}
	return from, until, c.Err()
}

// holdCovers makes changes to cover take turns, so that each sees the whole chain. It returns the number for a new period.
func (t *tx) holdCovers() (int64, error) {
	if err := t.DB.Exec("INSERT INTO counters (name, value) VALUES (?, 0) ON CONFLICT DO NOTHING", coverCounter).Error; err != nil {
		return 0, err
	}
	return t.Reserve(coverCounter, 1)
}

// AddCover hands a midwife's paging to a colleague for a period, and tells the colleague.
func (s *Store) AddCover(ctx context.Context, midwife *accounts.User, in CoverInput) (*Cover, error) {
	return db.Write(ctx, s.db, func(t *tx) (_ *Cover, err error) {
		cover := &Cover{ID: uuid.NewString(), MidwifeID: midwife.ID}
		if cover.Number, err = t.holdCovers(); err != nil {
			return nil, err
		}
		if cover.StartsAt, cover.EndsAt, err = in.period(t.Now); err != nil {
			return nil, err
		}
		colleague, err := t.anotherMidwife("midwife_id", in.MidwifeID, midwife.ID)
		if err != nil {
			return nil, err
		}
		cover.ColleagueID = colleague.ID
		if err := t.DB.Where("midwife_id = ? AND ends_at <= ?", midwife.ID, t.Now).Delete(&Cover{}).Error; err != nil {
			return nil, err
		}
		if err := db.CheckLimit[Cover](t.DB.Where("midwife_id = ?", midwife.ID), maxCovers, "periods of cover"); err != nil {
			return nil, err
		}
		return cover, cmp.Or(t.DB.Create(cover).Error, t.tellOfCover(cover, midwife, colleague), t.followCoverOf(midwife.ID, midwife))
	})
}

// EndCover ends one of a midwife's periods now, or cancels one that has not begun.
func (s *Store) EndCover(ctx context.Context, midwife *accounts.User, id string) error {
	return s.db.Transact(ctx, func(t *tx) error {
		if _, err := t.holdCovers(); err != nil {
			return err
		}
		cover, err := db.One[Cover](t.DB.Where("id = ? AND midwife_id = ?", strings.ToLower(id), midwife.ID), fault.Missing("Cover", id))
		if err != nil {
			return err
		}
		if err := t.DB.Delete(cover).Error; err != nil || !cover.EndsAt.After(t.Now) {
			return err
		}
		return cmp.Or(t.tellOfEndedCover(cover, midwife), t.followCoverOf(midwife.ID, midwife))
	})
}

// Covers lists the periods that a midwife has given or been given, and that have not ended.
func (s *Store) Covers(ctx context.Context, midwife *accounts.User) ([]*Cover, error) {
	return db.All[Cover](s.db.Read(ctx).Where("(midwife_id = ? OR colleague_id = ?) AND ends_at > ?", midwife.ID, midwife.ID, s.db.Now()).Order("starts_at, number"))
}
