package cases

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"tend/models/accounts"
	"tend/models/db"
)

// rota answers who is paged in whose place at one moment.
type rota struct {
	q   *gorm.DB
	now time.Time
}

func (t *tx) rota() rota { return rota{t.DB, t.Now} }

func (s *Store) rota(ctx context.Context) rota { return rota{s.db.Read(ctx), s.db.Now()} }

// Duty is who is on call for one midwife.
type Duty struct {
	Midwife *accounts.User
	// OnCall is she, or the end of her chain of cover, or everyone in a circle of it. It is empty if all are disabled.
	OnCall []*accounts.User
	// ChangesAt is when that may next change, if ever.
	ChangesAt *time.Time
}

func (d *Duty) mayChangeAt(at time.Time) {
	if d.ChangesAt == nil || at.Before(*d.ChangesAt) {
		d.ChangesAt = &at
	}
}

// dutyOf follows a midwife's cover. If it leads to no one who can be paged, the last person on the way who can is on call.
func (r rota) dutyOf(midwifeID string) (duty Duty, err error) {
	chain, next := []string{}, midwifeID
	for next != "" && !slices.Contains(chain, next) {
		chain = append(chain, next)
		if next, err = r.colleagueOf(next, &duty); err != nil {
			return duty, err
		}
	}
	from := len(chain) - 1
	if next != "" {
		from = slices.Index(chain, next)
	}
	for ; err == nil && from >= 0 && len(duty.OnCall) == 0; from-- {
		duty.OnCall, err = db.All[accounts.User](midwives(r.q).Where("id IN ?", chain[from:]).Order("id"))
	}
	return duty, err
}

// colleagueOf returns who covers for a midwife now, if anyone, and notes in duty when that may change.
func (r rota) colleagueOf(midwifeID string, duty *Duty) (colleagueID string, err error) {
	covers, err := db.All[Cover](r.q.Where("midwife_id = ? AND ends_at > ?", midwifeID, r.now).Order("number"))
	for _, cover := range covers {
		if cover.StartsAt.After(r.now) {
			duty.mayChangeAt(cover.StartsAt)
		} else {
			duty.mayChangeAt(cover.EndsAt)
			colleagueID = cover.ColleagueID
		}
	}
	return colleagueID, err
}

// onCallFor returns those who are paged in the place of some midwives, each once.
func (r rota) onCallFor(midwifeIDs ...string) (people []*accounts.User, err error) {
	for _, id := range midwifeIDs {
		duty, err := r.dutyOf(id)
		if err != nil {
			return nil, err
		}
		for _, user := range duty.OnCall {
			if !slices.Contains(idsOf(people), user.ID) {
				people = append(people, user)
			}
		}
	}
	return people, nil
}

// leadingTo returns a midwife, and everyone whose cover leads to her now or later.
func (r rota) leadingTo(midwifeID string) ([]string, error) {
	all := []string{midwifeID}
	for {
		var more []string
		err := r.q.Model(&Cover{}).Where("colleague_id IN ? AND midwife_id NOT IN ? AND ends_at > ?", all, all, r.now).Distinct().Pluck("midwife_id", &more).Error
		if err != nil || len(more) == 0 {
			return all, err
		}
		all = append(all, more...)
	}
}

func idsOf(people []*accounts.User) (ids []string) {
	for _, user := range people {
		ids = append(ids, user.ID)
	}
	return ids
}

// Duties says who is on call now for a midwife, who comes first, for her colleagues, and for anyone else whom she stands in for.
func (s *Store) Duties(ctx context.Context, midwife *accounts.User) (duties []Duty, err error) {
	r := s.rota(ctx)
	practice, err := colleagues(r.q, midwife)
	if err != nil {
		return nil, err
	}
	covered, err := r.leadingTo(midwife.ID)
	if err != nil {
		return nil, err
	}
	others, err := db.All[accounts.User](r.q.Where("id IN ? AND id <> ?", append(covered, idsOf(practice)...), midwife.ID).Order("name, id"))
	if err != nil {
		return nil, err
	}
	for _, user := range append([]*accounts.User{midwife}, others...) {
		duty, err := r.dutyOf(user.ID)
		if err != nil {
			return nil, err
		}
		if duty.Midwife = user; slices.Contains(idsOf(practice), user.ID) || slices.Contains(idsOf(duty.OnCall), midwife.ID) {
			duties = append(duties, duty)
		}
	}
	return duties, nil
}
