package meds

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/models/accounts"
	"tend/models/db"
)

const (
	maxPatternLength = 365
	maxPatterns      = 2000 // a change every week for forty years
)

// Pattern is a medication's cycle of daily totals over a run of days.
type Pattern struct {
	ID           int64
	MedicationID int64
	dosing.Pattern
	Notes     string
	Voided    bool // deleted by the end of its first day
	CreatedAt time.Time
	UpdatedAt time.Time
}

// ActiveOn reports whether the pattern goes on after today. If not, it is closed.
func (p *Pattern) ActiveOn(today civil.Date) bool { return p.EndDate > today }

// ActivePattern returns the open-ended pattern, else the one that covers today, else nil.
func (m *Medication) ActivePattern(today civil.Date) *Pattern {
	for _, p := range slices.Backward(m.Patterns) {
		if p.EndDate == civil.Never || p.Has(today) {
			return p
		}
	}
	return nil
}

// PatternInput creates or changes a pattern. In a change, what is left out stays.
type PatternInput struct {
	Sequence      *[]input.Numeral `json:"patternSequence"`
	StartDate     string           `json:"startDate"`
	EndDate       string           `json:"endDate"`
	Notes         *string          `json:"notes"`
	ClosePrevious *bool            `json:"closePreviousPattern"`
}

func (in PatternInput) apply(c *fault.Checks, m *Medication, p *Pattern, today civil.Date) {
	if sequence, ok := input.Given(in.Sequence, p.ID == 0); ok {
		p.Sequence = readSequence(c, m, sequence)
	}
	if p.ID == 0 || in.StartDate != "" {
		switch start := fault.Parse(c, "startDate", in.StartDate, civil.ParseDate); {
		case start == "" || start == p.StartDate:
		case p.ID != 0 && p.StartDate <= today: // its past days would change their amounts
			c.Say("startDate", "Start date cannot change once the pattern has begun")
		default:
			if p.StartDate = start; start < today.AddYears(-1) {
				c.Say("startDate", "Start date cannot be more than 1 year in the past")
			}
		}
	}
	if in.EndDate != "" {
		p.EndDate = cmp.Or(fault.Parse(c, "endDate", in.EndDate, civil.ParseDate), p.EndDate)
	}
	if p.EndDate < p.StartDate {
		c.Say("endDate", "End date must be on or after the start date")
	}
	if in.Notes != nil {
		p.Notes = c.Text("notes", *in.Notes, 500)
	}
	if p.EndDate >= today && !m.Regimen().SharesAddUp() {
		c.Say("reminders", dosing.SharesNeeded)
	}
}

func readSequence(c *fault.Checks, m *Medication, sequence []input.Numeral) string {
	if len(sequence) == 0 {
		c.Say("patternSequence", "Pattern must have at least 1 dosage")
	}
	if len(sequence) > maxPatternLength {
		c.Say("patternSequence", fmt.Sprintf("Pattern cannot exceed %d dosages", maxPatternLength))
		return ""
	}
	amounts := make([]decimal.Decimal, len(sequence))
	for i, text := range sequence {
		amount, err := dosing.ParseAmount(string(text))
		if field := fmt.Sprintf("patternSequence[%d]", i); !dosing.WithinLimit(m.Name, m.Unit, amount) {
			c.Say(field, dosing.OverLimit)
		} else if err != nil || amount.LessThan(decimal.New(1, -1)) || amount.GreaterThan(decimal.New(1, 3)) {
			c.Say(field, "Dosage must be a number from 0.1 to 1000, with up to 4 decimals")
		}
		amounts[i] = amount
	}
	return dosing.SequenceOf(amounts)
}

// CreatePattern adds a pattern, and unless told not to, ends the one that it overlaps the day before.
func (s *Store) CreatePattern(ctx context.Context, userID string, medicationID int64, in PatternInput) (PatternOf, error) {
	p := &Pattern{MedicationID: medicationID}
	m, err := s.changeMedication(ctx, userID, medicationID, func(t *tx, user *accounts.User, m *Medication) error {
		var c fault.Checks
		p.EndDate = civil.Never
		if in.apply(&c, m, p, t.Today(user)); p.StartDate == "" || p.EndDate < p.StartDate {
			return c.Err()
		}
		previous := m.overlapping(p)
		if len(previous) > 0 && (in.ClosePrevious != nil && !*in.ClosePrevious || previous[len(previous)-1].StartDate >= p.StartDate) {
			c.Say("startDate", "Start date cannot overlap with existing active pattern")
		}
		if err := cmp.Or(c.Err(), db.CheckLimit[Pattern](t.DB.Where("medication_id = ? AND NOT voided", m.ID), maxPatterns, "patterns")); err != nil {
			return err
		}
		if len(previous) > 0 {
			previous[0].EndDate = p.StartDate.AddDays(-1)
			if err := t.Save(previous[0]); err != nil {
				return err
			}
		}
		m.Patterns = append(m.Patterns, p)
		return t.savePattern(m, p)
	})
	return PatternOf{p, m}, err
}

// PatternOf is a pattern and its medication.
type PatternOf struct {
	*Pattern
	Medication *Medication
}

func (m *Medication) overlapping(p *Pattern) []*Pattern {
	return slices.DeleteFunc(slices.Clone(m.Patterns), func(other *Pattern) bool { return other == p || !other.Overlaps(p.Period) })
}

func (t *tx) savePattern(m *Medication, p *Pattern) error {
	m.Patterns = slices.DeleteFunc(m.Patterns, func(p *Pattern) bool { return p.Voided })
	slices.SortFunc(m.Patterns, func(a, b *Pattern) int { return cmp.Compare(a.StartDate, b.StartDate) })
	return t.Save(p)
}

// Pattern returns one of a medication's patterns.
func (m *Medication) Pattern(id int64) (*Pattern, error) {
	if i := slices.IndexFunc(m.Patterns, func(p *Pattern) bool { return p.ID == id }); i >= 0 {
		return m.Patterns[i], nil
	}
	return nil, fault.Missing("Pattern", input.FormatID(id))
}

// UpdatePattern changes a pattern that is not closed.
func (s *Store) UpdatePattern(ctx context.Context, userID string, medicationID, id int64, in PatternInput) (updated PatternOf, err error) {
	updated.Medication, err = s.changeMedication(ctx, userID, medicationID, func(t *tx, user *accounts.User, m *Medication) error {
		p, err := m.Pattern(id)
		if err != nil {
			return err
		}
		if updated.Pattern = p; !p.ActiveOn(t.Today(user)) {
			return &fault.Error{Code: fault.Invalid, Title: "Cannot update closed pattern", Message: "This pattern has already ended (EndDate is set). Create a new pattern instead."}
		}
		var c fault.Checks
		if in.apply(&c, m, p, t.Today(user)); c.Err() != nil {
			return c.Err()
		}
		if others := m.overlapping(p); len(others) > 0 {
			field := "EndDate"
			if others[0].StartDate < p.StartDate {
				field = "StartDate"
			}
			return &fault.Error{Code: fault.Conflict, Title: "Date conflict",
				Message: fmt.Sprintf("The requested %s conflicts with another pattern starting on %s.", field, others[0].StartDate)}
		}
		return t.savePattern(m, p)
	})
	return updated, err
}

// ClosePattern ends a pattern on a day, today if none is given. One that would then never begin is voided.
func (s *Store) ClosePattern(ctx context.Context, userID string, medicationID, id int64, end civil.Date) error {
	_, err := s.changeMedication(ctx, userID, medicationID, func(t *tx, user *accounts.User, m *Medication) error {
		p, err := m.Pattern(id)
		today := t.Today(user)
		switch end = cmp.Or(end, today); {
		case err != nil:
			return err
		case !p.ActiveOn(today):
			return &fault.Error{Code: fault.Invalid, Title: "Pattern already closed", Message: fmt.Sprintf("This pattern has already ended on %s.", p.EndDate)}
		case p.StartDate > today && end < p.StartDate:
			p.Voided = true
		case !p.Has(end):
			return fault.OnField(fault.Invalid, "endDate", "must be one of the pattern's days, which start on %s", p.StartDate)
		default:
			p.EndDate = end
		}
		return t.savePattern(m, p)
	})
	return err
}

// VoidPattern takes back a pattern that starts today or later, closed or not. Doses that it has announced keep their amounts.
func (s *Store) VoidPattern(ctx context.Context, userID string, medicationID, id int64) error {
	_, err := s.changeMedication(ctx, userID, medicationID, func(t *tx, user *accounts.User, m *Medication) error {
		p, err := m.Pattern(id)
		if err != nil {
			return err
		}
		if p.StartDate < t.Today(user) {
			return fault.OnField(fault.Invalid, "void", "is only for a pattern that starts today or later")
		}
		p.Voided = true
		return t.savePattern(m, p)
	})
	return err
}
