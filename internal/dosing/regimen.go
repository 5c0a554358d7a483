package dosing

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"tend/internal/civil"
)

// Period is a run of days, with both ends included. An empty end is open.
type Period struct{ StartDate, EndDate civil.Date }

// Has reports whether day is in the period.
func (p Period) Has(day civil.Date) bool {
	return p.StartDate <= day && day <= cmp.Or(p.EndDate, civil.Never)
}

// Overlaps reports whether two periods share a day.
func (p Period) Overlaps(other Period) bool { return p.Has(other.StartDate) || other.Has(p.StartDate) }

// Pattern is a cycle of daily totals. With no end, its EndDate is civil.Never.
type Pattern struct {
	Period
	// Sequence has the amounts with spaces between. Most uses need only one of them.
	Sequence string
}

// SequenceOf writes amounts as a Pattern holds them.
func SequenceOf(amounts []decimal.Decimal) string {
	words := make([]string, len(amounts))
	for i, amount := range amounts {
		words[i] = amount.String()
	}
	return strings.Join(words, " ")
}

// Amounts returns the whole cycle.
func (p Pattern) Amounts() []decimal.Decimal {
	var amounts []decimal.Decimal
	for word := range strings.FieldsSeq(p.Sequence) {
		amounts = append(amounts, decimal.RequireFromString(word))
	}
	return amounts
}

// Cycle is a day's place in its pattern. It is zero on a day that has none.
type Cycle struct {
	DayTotal                  *decimal.Decimal
	PatternDay, PatternLength int
}

// On returns the place of a day that the pattern has. Only the calendar counts: a miss or a hold shifts nothing.
func (p Pattern) On(day civil.Date) Cycle {
	words := strings.Fields(p.Sequence)
	i := day.DaysSince(p.StartDate) % len(words)
	return Cycle{new(decimal.RequireFromString(words[i])), i + 1, len(words)}
}

// Part is one reminder of a regimen.
type Part struct {
	Rule
	Share Share
}

// Regimen is all that decides how much of a medicine is taken on a day.
type Regimen struct {
	Period
	Dose     decimal.Decimal
	Parts    []Part
	Patterns []Pattern // by start date; they never overlap
	Holds    []Period
}

// Held reports whether a hold covers day.
func (r Regimen) Held(day civil.Date) bool {
	return slices.ContainsFunc(r.Holds, func(hold Period) bool { return hold.Has(day) })
}

// Runs reports whether the medicine is taken on day at all.
func (r Regimen) Runs(day civil.Date) bool { return r.Has(day) && !r.Held(day) }

// Portion returns how much a reminder with the given share asks for. It is nil
// once a pattern has ended: a finished taper must not jump back to its first dose.
func (r Regimen) Portion(day civil.Date, share Share) (*decimal.Decimal, Cycle) {
	if len(r.Patterns) == 0 || day < r.Patterns[0].StartDate {
		return new(r.Dose), Cycle{}
	}
	for _, p := range r.Patterns {
		if p.Has(day) {
			cycle := p.On(day)
			return new(share.of(*cycle.DayTotal)), cycle
		}
	}
	return nil, Cycle{}
}

// Total returns how much is taken on a day: zero on a day off, and nil when nothing says.
func (r Regimen) Total(day civil.Date) (*decimal.Decimal, Cycle) {
	amount, cycle := r.Portion(day, "")
	due := len(r.dueOn(day))
	switch {
	case !r.Runs(day) || due == 0 && len(r.Parts) > 0:
		return new(decimal.Zero), cycle
	case amount != nil && cycle.DayTotal == nil && due > 1:
		return new(amount.Mul(decimal.NewFromInt(int64(due)))), cycle
	}
	return amount, cycle
}

func (r Regimen) dueOn(day civil.Date) []Part {
	return slices.DeleteFunc(slices.Clone(r.Parts), func(p Part) bool { return !p.DueOn(day) })
}

// stockHorizon is how many days ahead a stock is followed.
const stockHorizon = 730

// DaysLeft counts the days that a stock covers in full, given what today still
// needs. Today counts if that is anything. It is nil if the stock outlasts the schedule.
func (r Regimen) DaysLeft(stock, stillToday decimal.Decimal, today civil.Date) *int {
	days := 0
	if stock = stock.Sub(stillToday); stock.IsNegative() {
		return &days
	}
	if stillToday.IsPositive() {
		days++
	}
	for n := 1; n <= stockHorizon && len(r.Parts) > 0; n++ {
		total, _ := r.Total(today.AddDays(n))
		if total == nil {
			break
		}
		if stock = stock.Sub(*total); stock.IsNegative() {
			return &days
		}
		days++
	}
	return nil
}
