package web

import (
	"cmp"
	"math"
	"slices"
	"time"

	"tend/internal/labor"
	"tend/models"
)

const (
	boardRead = 200
	// A card shows contractions only if the case has had an entry within quietAfter.
	quietAfter = 12 * time.Hour
)

type boardPage struct {
	*visit
	Cards  []caseCard
	Closed []*models.Case
}

type caseCard struct {
	*models.Case
	Alerts []alertRow // the most urgent first
	Rhythm *rhythm
}

func (c caseCard) urgency() int {
	if len(c.Alerts) == 0 {
		return 0
	}
	return c.Alerts[0].urgency()
}

// Unanswered counts the alerts that no one has acknowledged.
func (p boardPage) Unanswered() (n int) {
	for _, card := range p.Cards {
		for _, alert := range card.Alerts {
			if !alert.Acknowledged {
				n++
			}
		}
	}
	return n
}

func (v *visit) midwife() models.Actor { return models.Actor{Midwife: v.User} }

func board(v *visit) error {
	alerts, err := v.alerts(v.midwife(), models.AlertFilter{OnlyActive: true, Before: math.MaxInt64, Limit: boardRead})
	if err != nil {
		return err
	}
	cases, err := v.casesToWatch(alerts)
	if err != nil {
		return err
	}
	page := boardPage{visit: v}
	for _, c := range cases {
		card, err := v.cardOf(c, alerts)
		if err != nil {
			return err
		}
		page.Cards = append(page.Cards, card)
	}
	// Ties keep their order, so that cards don't swap under a finger with each contraction.
	slices.SortStableFunc(page.Cards, func(a, b caseCard) int {
		return cmp.Or(cmp.Compare(b.urgency(), a.urgency()), cmp.Compare(b.activity(), a.activity()))
	})
	if page.Closed, _, err = v.Store.Cases(v.ctx, v.User, true, math.MaxInt64, 20); err != nil {
		return err
	}
	return v.show("board", page)
}

func (c caseCard) activity() int {
	if c.Rhythm != nil || c.Flags.Labor.Active {
		return 1
	}
	return 0
}

// casesToWatch returns the open cases, and any closed one that a late entry has raised an urgent alert in.
func (v *visit) casesToWatch(alerts []alertRow) (cases []*models.Case, err error) {
	for before, more := int64(math.MaxInt64), true; more; {
		var some []*models.Case
		if some, more, err = v.Store.Cases(v.ctx, v.User, false, before, boardRead); err != nil {
			return nil, err
		}
		if cases = append(cases, some...); more {
			before = some[len(some)-1].Number
		}
	}
	for _, a := range alerts {
		if a.Severity == labor.Urgent && !a.Acknowledged && !slices.ContainsFunc(cases, func(c *models.Case) bool { return c.ID == a.CaseID }) {
			closed, err := v.Store.Case(v.ctx, v.midwife(), a.CaseID)
			if err != nil {
				return nil, err
			}
			cases = append(cases, closed)
		}
	}
	return cases, nil
}

func (v *visit) cardOf(c *models.Case, alerts []alertRow) (caseCard, error) {
	card := caseCard{Case: c}
	for _, a := range alerts {
		if a.Back = "/cases"; a.CaseID == c.ID {
			card.Alerts = append(card.Alerts, a)
		}
	}
	if v.Store.Now().Sub(c.Flags.LastEvent) > quietAfter {
		return card, nil
	}
	recent, err := v.Store.RecentContractions(v.ctx, v.midwife(), c.ID)
	card.Rhythm = v.rhythmOf(recent)
	return card, err
}

func openCase(v *visit) error {
	opened, err := v.Store.OpenCase(v.ctx, v.User, models.CaseInput{Label: new(v.text("label"))})
	if err != nil {
		return err
	}
	return v.doneWith(nil, "/cases/"+opened.ID, flash{"The case is open.", opened.Code})
}

func claimCase(v *visit) error {
	claimed, err := v.Store.ClaimCase(v.ctx, v.User, v.text("join_code"), models.CaseInput{Label: new(v.text("label"))})
	if err != nil {
		return err
	}
	return v.done(nil, "/cases/"+claimed.ID, "The case is yours. You will be paged for its alerts.")
}
