package models

import (
	"context"
	"encoding/json"
	"time"

	"github.com/shopspring/decimal"
	"gorm.io/gorm"

	"tend/internal/civil"
	"tend/internal/fault"
)

// maxBudget is in dollars a month.
const maxBudget = 1_000_000

// AssistantProfile is one person's standing with the assistant. With no row, it is the zero value.
type AssistantProfile struct {
	UserID        string `gorm:"primaryKey"`
	CareContext   bool
	MonthlyBudget *decimal.Decimal // nil for no limit
	EmbedAt       *time.Time       // set while memories wait for their vectors
	EmbedFailures int
}

func assistantProfile(db *gorm.DB, userID string) (*AssistantProfile, error) {
	profile := &AssistantProfile{UserID: userID}
	return profile, db.Limit(1).Find(profile).Error
}

func (t *tx) editAssistantProfile(userID string, edit func(*AssistantProfile)) error {
	profile, err := assistantProfile(t.db, userID)
	if err != nil {
		return err
	}
	edit(profile)
	return t.save(profile)
}

// AssistantProfile returns a person's settings.
func (s *Store) AssistantProfile(ctx context.Context, userID string) (*AssistantProfile, error) {
	return assistantProfile(s.read(ctx), userID)
}

// SetCareContext is a person's own choice of whether the provider sees their care records.
func (s *Store) SetCareContext(ctx context.Context, userID string, on bool) error {
	return s.changeFor(ctx, userID, func(t *tx) error {
		return t.editAssistantProfile(userID, func(p *AssistantProfile) { p.CareContext = on })
	})
}

// SetMonthlyBudget is an admin's limit on what a person spends, in dollars. Nil lifts it.
func (s *Store) SetMonthlyBudget(ctx context.Context, userID string, dollars *json.Number) error {
	var checks fault.Checks
	var budget *decimal.Decimal
	if dollars != nil {
		budget = new(readDollars(&checks, "monthly_budget_usd", dollars, maxBudget))
	}
	if err := checks.Err(); err != nil {
		return err
	}
	return s.changeFor(ctx, userID, func(t *tx) error {
		return t.editAssistantProfile(userID, func(p *AssistantProfile) { p.MonthlyBudget = budget })
	})
}

// SpentThisMonth is the cost of a person's calls in this UTC month.
func (s *Store) SpentThisMonth(ctx context.Context, userID string) (decimal.Decimal, error) {
	return spentInMonth(s.read(ctx), userID, s.now())
}

func startOfMonth(now time.Time) time.Time {
	return time.Date(now.Year(), now.Month(), 1, 0, 0, 0, 0, time.UTC)
}

func spentInMonth(db *gorm.DB, userID string, now time.Time) (decimal.Decimal, error) {
	var sums usageSums
	err := db.Table("usage_days").Select(sumOfCosts).
		Where("user_id = ? AND day >= ?", userID, civil.DateOf(startOfMonth(now), time.UTC)).Scan(&sums).Error
	return sums.cost(), err
}

// checkBudget refuses a call whose prompt the budget can't pay for. No one
// knows yet how long the reply will be, so that can still pass the budget.
func (t *tx) checkBudget(userID string, promptCost decimal.Decimal) error {
	profile, err := assistantProfile(t.db, userID)
	if err != nil || profile.MonthlyBudget == nil {
		return err
	}
	spent, err := spentInMonth(t.db, userID, t.now)
	if left := profile.MonthlyBudget.Sub(spent); err != nil || left.IsPositive() && left.GreaterThanOrEqual(promptCost) {
		return err
	}
	refusal := fault.New(fault.RateLimited, "This month's assistant budget of $%s is used up. An admin can raise it.", profile.MonthlyBudget)
	refusal.RetryAfter = startOfMonth(t.now).AddDate(0, 1, 0).Sub(t.now)
	return refusal
}
