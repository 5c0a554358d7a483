package cases

import (
	"cmp"
	"math"
	"slices"
	"time"

	"tend/api/web/internal/kit"
	"tend/internal/labor"
	"tend/models/cases"
)

const (
	rowsPerRead = 200
	// A card shows contractions only if the case has had an entry within quietAfter.
	quietAfter = 12 * time.Hour
	noteOnCard = 300 // characters
)

type boardView struct {
	*kit.Visit
	Cards  []caseCard
	Closed []*cases.Case
	OnCall []string
}

type caseCard struct {
	*cases.Case
	Alerts []alertRow // the most urgent first
	Rhythm *rhythm
	Her    herDetails
	Report *logLine // her latest
}

func (c caseCard) urgency() int {
	if len(c.Alerts) == 0 {
		return 0
	}
	return c.Alerts[0].urgency()
}

// Unanswered counts the alerts that no one has acknowledged.
func (p boardView) Unanswered() (n int) {
	for _, card := range p.Cards {
		for _, alert := range card.Alerts {
			if !alert.Acknowledged {
				n++
			}
		}
	}
	return n
}

func asMidwife(v *kit.Visit) cases.Actor { return cases.Actor{Midwife: v.User} }

func (h handlers) showBoard(v *kit.Visit) error {
	alerts, err := h.alerts(v, asMidwife(v), cases.AlertFilter{OnlyActive: true, Before: math.MaxInt64, Limit: rowsPerRead})
	if err != nil {
		return err
	}
	watched, err := h.casesToWatch(v, alerts)
	if err != nil {
		return err
	}
	view := boardView{Visit: v}
	for _, c := range watched {
		card, err := h.cardOf(v, c, alerts)
		if err != nil {
			return err
		}
		view.Cards = append(view.Cards, card)
	}
	// Ties keep their order, so that cards don't swap under a finger with each contraction.
	slices.SortStableFunc(view.Cards, func(a, b caseCard) int {
		return cmp.Or(cmp.Compare(b.urgency(), a.urgency()), cmp.Compare(b.activity(), a.activity()))
	})
	if view.Closed, _, err = h.store.Cases(v.Ctx, v.User, true, math.MaxInt64, 20); err != nil {
		return err
	}
	if view.OnCall, err = h.onCallNow(v); err != nil {
		return err
	}
	return v.Show("board", view)
}

func (c caseCard) activity() int {
	if c.Rhythm != nil || c.Flags.Labor.Active {
		return 1
	}
	return 0
}

// casesToWatch returns the open cases, and any closed one that a late entry has raised an urgent alert in.
func (h handlers) casesToWatch(v *kit.Visit, alerts []alertRow) (watched []*cases.Case, err error) {
	for before, more := int64(math.MaxInt64), true; more; {
		var some []*cases.Case
		if some, more, err = h.store.Cases(v.Ctx, v.User, false, before, rowsPerRead); err != nil {
			return nil, err
		}
		if watched = append(watched, some...); more {
			before = some[len(some)-1].Number
		}
	}
	for _, a := range alerts {
		if a.Severity == labor.Urgent && !a.Acknowledged && !slices.ContainsFunc(watched, func(c *cases.Case) bool { return c.ID == a.CaseID }) {
			closed, err := h.store.Case(v.Ctx, asMidwife(v), a.CaseID)
			if err != nil {
				return nil, err
			}
			watched = append(watched, closed)
		}
	}
	return watched, nil
}

func (h handlers) cardOf(v *kit.Visit, c *cases.Case, alerts []alertRow) (caseCard, error) {
	card := caseCard{Case: c, Her: detailsOf(v, c)}
	for _, a := range alerts {
		if a.Back = "/cases"; a.CaseID == c.ID {
			card.Alerts = append(card.Alerts, a)
		}
	}
	report, err := h.store.LatestReport(v.Ctx, asMidwife(v), c.ID)
	if err != nil {
		return card, err
	}
	if report != nil {
		card.Report = new(reportLine(report.Read()).clipped(noteOnCard))
	}
	if v.Now().Sub(c.Flags.LastEvent) > quietAfter {
		return card, nil
	}
	recent, err := h.store.RecentContractions(v.Ctx, asMidwife(v), c.ID)
	card.Rhythm = rhythmOf(v, recent)
	return card, err
}

func (h handlers) openCase(v *kit.Visit) error {
	opened, err := h.store.OpenCase(v.Ctx, v.User, cases.CaseInput{Label: new(v.Text("label")), DueDate: given(v, "due_date")})
	if err != nil {
		return err
	}
	return v.FinishWith(nil, "/cases/"+opened.ID, kit.Flash{Text: "The case is open.", Secret: opened.Code})
}

func (h handlers) claimCase(v *kit.Visit) error {
	claimed, err := h.store.ClaimCase(v.Ctx, v.User, v.Text("join_code"), cases.CaseInput{Label: new(v.Text("label")), DueDate: given(v, "due_date")})
	if err != nil {
		return err
	}
	news := "The case is yours." // its page says if she can't be reached
	if reach, err := v.ReachOf(v.User); err == nil && reach[v.User.ID].Pages {
		news += " You will be paged for its alerts."
	}
	return v.Finish(nil, "/cases/"+claimed.ID, news)
}
