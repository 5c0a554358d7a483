package assistant

import (
	"context"
	"math"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"
	"gorm.io/gorm"

	"tend/internal/civil"
	"tend/internal/fault"
	"tend/internal/prompt"
	"tend/models/accounts"
	"tend/models/db"
)

// MetricsInput picks the calls to report on. Each field is optional.
type MetricsInput struct{ From, To, UserID, Model string }

// Metrics is the use of the provider over some UTC days.
type Metrics struct {
	From, To civil.Date
	Total    UsageFigures
	Days     []UsageFigures // only those with a call
	// UnpricedModels had calls that count as free, for lack of a price.
	UnpricedModels []string
}

// UsageFigures covers one day, or a whole period.
type UsageFigures struct {
	Day                           civil.Date
	Calls, Chats, Unpriced, Users int64
	Cost                          decimal.Decimal
	FirstTokenMS, DurationMS      float64 // means
}

func (u usageSums) figures(day civil.Date, users int64) UsageFigures {
	mean := func(microseconds int64) float64 {
		return math.Round(float64(microseconds)/float64(max(1, u.Answered))/10) / 100
	}
	return UsageFigures{day, u.Calls, u.Chats, u.Unpriced, users, u.cost(), mean(u.FirstTokenUS), mean(u.DurationUS)}
}

func (u usageSums) plus(v usageSums) usageSums {
	return usageSums{
		u.Calls + v.Calls, u.Chats + v.Chats, u.Unpriced + v.Unpriced, u.CostMicros + v.CostMicros, u.CostPicos + v.CostPicos,
		u.Answered + v.Answered, u.FirstTokenUS + v.FirstTokenUS, u.DurationUS + v.DurationUS,
	}
}

// check returns the period, and puts the filters in the form that is stored.
func (in *MetricsInput) check(today civil.Date) (from, to civil.Date, err error) {
	var checks fault.Checks
	date := func(field, text string, fallback civil.Date) civil.Date {
		if text == "" {
			return fallback
		}
		parsed, err := civil.ParseDate(text)
		if err != nil {
			checks.WrongFormat(field, "date")
			return fallback
		}
		return parsed
	}
	to = date("to", in.To, today)
	from = date("from", in.From, min(to, today).AddDays(-30))
	if from > to {
		checks.Fail("from", "must not be after to")
	}
	if id, err := uuid.Parse(in.UserID); err == nil {
		in.UserID = id.String()
	} else if in.UserID != "" {
		checks.WrongFormat("userId", "uuid")
	}
	if in.Model != "" {
		in.Model = prompt.Canonical(checks.Characters("model", &in.Model, prompt.MaxModelName))
	}
	return from, to, checks.Err()
}

// Metrics reports on the recorded calls.
func (s *Store) Metrics(ctx context.Context, in MetricsInput) (*Metrics, error) {
	from, to, err := in.check(civil.DateOf(s.db.Now(), time.UTC))
	if err != nil {
		return nil, err
	}
	rows := s.db.Read(ctx).Table("usage_days").Where("day BETWEEN ? AND ?", from, to)
	if in.UserID != "" {
		rows = rows.Where("user_id = ?", in.UserID)
	}
	if in.Model != "" {
		rows = rows.Where("model = ?", in.Model)
	}
	rows = rows.Session(&gorm.Session{})

	m := &Metrics{From: from, To: to, UnpricedModels: []string{}}
	var users int64
	var days []struct {
		Day   civil.Date
		Users int64
		Sums  usageSums `gorm:"embedded"`
	}
	var queries errgroup.Group
	queries.Go(func() error {
		return rows.Select(`day, COUNT(DISTINCT user_id) AS users, SUM(calls) AS calls, SUM(chats) AS chats, SUM(unpriced) AS unpriced,
			SUM(answered) AS answered, SUM(first_token_us) AS first_token_us, SUM(duration_us) AS duration_us, ` + sumOfCosts).
			Group("day").Order("day").Scan(&days).Error
	})
	queries.Go(func() error {
		return s.db.Read(ctx).Model(&accounts.User{}).Where("EXISTS (?)", rows.Select("1").Where("user_id = users.id")).Count(&users).Error
	})
	queries.Go(func() error {
		return rows.Where("unpriced > 0").Distinct().Order("model").Pluck("model", &m.UnpricedModels).Error
	})
	if err := queries.Wait(); err != nil {
		return nil, err
	}
	var total usageSums
	for _, d := range days {
		total, m.Days = total.plus(d.Sums), append(m.Days, d.Sums.figures(d.Day, d.Users))
	}
	m.Total = total.figures("", users)
	return m, nil
}

// UserUsage is all that one person has used, and their limit.
type UserUsage struct {
	Messages      int64
	Cost          decimal.Decimal
	MonthlyBudget *decimal.Decimal
}

// UsageByUser returns each person's usage by their ID. One who has none is left out.
func (s *Store) UsageByUser(ctx context.Context) (map[string]UserUsage, error) {
	var rows []struct {
		UserID string
		Sums   usageSums `gorm:"embedded"`
	}
	if err := s.db.Read(ctx).Table("usage_days").Select("user_id, SUM(chats) AS chats, " + sumOfCosts).Group("user_id").Scan(&rows).Error; err != nil {
		return nil, err
	}
	usage := map[string]UserUsage{}
	for _, row := range rows {
		usage[row.UserID] = UserUsage{Messages: row.Sums.Chats, Cost: row.Sums.cost()}
	}
	profiles, err := db.All[AssistantProfile](s.db.Read(ctx).Where("monthly_budget IS NOT NULL"))
	for _, p := range profiles {
		usage[p.UserID] = UserUsage{usage[p.UserID].Messages, usage[p.UserID].Cost, p.MonthlyBudget}
	}
	return usage, err
}
