package meds

import (
	"cmp"
	"context"
	"fmt"

	"github.com/shopspring/decimal"
	"gorm.io/gorm"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

const defaultRefillWarningDays = 7

// setStock arms the warning again if there is now more than there was.
func (m *Medication) setStock(stock decimal.Decimal) {
	if m.Stock == nil || stock.GreaterThan(*m.Stock) {
		m.Refills++
	}
	m.Stock = &stock
}

// RefillInput is stock coming in.
type RefillInput struct {
	Amount            input.Numeral `json:"amount"`
	Quantity          input.Numeral `json:"quantity"` // the word on the box
	RefillWarningDays *int          `json:"refillWarningDays"`
}

// Refill adds to a medication's stock. The first refill starts the counting.
func (s *Store) Refill(ctx context.Context, userID string, id int64, in RefillInput) (*Medication, error) {
	return s.changeMedication(ctx, userID, id, func(t *tx, user *accounts.User, m *Medication) error {
		var c fault.Checks
		amount := fault.Parse(&c, "amount", string(cmp.Or(in.Amount, in.Quantity)), dosing.ParseAmount)
		m.setStock(amount.Add(orZero(m.Stock)))
		return cmp.Or(c.Err(), MedicationInput{RefillWarningDays: in.RefillWarningDays}.apply(m, t.Today(user)))
	})
}

func orZero(d *decimal.Decimal) decimal.Decimal {
	if d == nil {
		return decimal.Zero
	}
	return *d
}

// countStock takes a taken dose from the stock, and puts back one that is no longer taken.
func (t *tx) countStock(d *Dose) error {
	taken := d.Status == dosing.Taken && d.Amount != nil
	if taken == (d.FromStock != nil) {
		return nil
	}
	m, err := t.medicationOf(d)
	if m == nil {
		return err
	}
	change := orZero(d.FromStock)
	if d.FromStock = nil; taken {
		d.FromStock = new(decimal.Min(*d.Amount, orZero(m.Stock)))
		change = d.FromStock.Neg()
	}
	if err := t.DB.Model(d).UpdateColumn("from_stock", d.FromStock).Error; err != nil || m.Stock == nil {
		return err
	}
	m.Stock = new(m.Stock.Add(change))
	if err := t.DB.Model(&Medication{ID: m.ID}).UpdateColumn("stock", m.Stock).Error; err != nil {
		return err
	}
	user, err := t.User(d.UserID)
	if err != nil {
		return err
	}
	return t.warnOfLowStock(user, m)
}

// DaysLeft says, by medication ID, how many days the stock covers. It is nil where that isn't known.
func (s *Store) DaysLeft(ctx context.Context, user *accounts.User, list []*Medication) (map[int64]*int, error) {
	return daysLeft(s.db.Read(ctx), user, s.Today(user), list...)
}

func daysLeft(q *gorm.DB, user *accounts.User, today civil.Date, list ...*Medication) (map[int64]*int, error) {
	open, err := db.All[Dose](q.Where("user_id = ? AND day = ? AND origin = ?", user.ID, today, OriginPlanned).Where(doseIsOpen))
	stillToday, left := map[int64]decimal.Decimal{}, map[int64]*int{}
	for _, d := range open {
		stillToday[*d.MedicationID] = stillToday[*d.MedicationID].Add(orZero(d.Amount))
	}
	for _, m := range list {
		if m.Stock != nil {
			left[m.ID] = m.Regimen().DaysLeft(*m.Stock, stillToday[m.ID], today)
		}
	}
	return left, err
}

// warnOfLowStock can be called at any time: its key allows one warning for each refill.
func (t *tx) warnOfLowStock(user *accounts.User, m *Medication) error {
	if m.Stock == nil || m.Removed || user.Disabled {
		return nil
	}
	left, err := daysLeft(t.DB, user, t.Today(user), m)
	days := left[m.ID]
	if err != nil || days == nil || *days > m.RefillWarningDays {
		return err
	}
	warning := &messages.Delivery{Key: fmt.Sprintf("refill/%d/%d", m.ID, m.Refills), UserID: user.ID, Kind: KindRefill, Message: notify.Message{
		Title: "Time to refill " + m.Name,
		Note:  fmt.Sprintf("%s left. Days of doses that this covers: %d.", dosing.Quantity(*m.Stock, m.Unit), *days),
	}}
	if user.Reminders == accounts.SenderExternal {
		warning.Refused = messages.OutsideChannels
	}
	return t.Deliver(warning)
}
