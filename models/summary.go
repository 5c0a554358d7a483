package models

import (
	"context"
	"time"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/fault"
)

// summaryRule is Mondays at 09:00.
var summaryRule = dosing.Rule{Clock: 9 * 60 * 60, Weekdays: 1 << time.Monday}

// scheduleSummary starts or ends a person's summaries after their setting may have changed.
func (t *tx) scheduleSummary(user *User) error {
	if user.WeeklySummary == (user.SummaryDueAt != nil) {
		return nil
	}
	if user.SummaryDueAt = nil; user.WeeklySummary {
		user.SummaryDueAt = new(summaryRule.After(t.now, user.Zone()))
	}
	return t.enqueue(Change{Topic: TopicSummary, Subject: user.ID, Ended: !user.WeeklySummary})
}

// SendSummary sends the last full week's summary if one is due, and returns when the next is.
func (s *Store) SendSummary(ctx context.Context, userID string) (time.Time, error) {
	next, err := writeFor(ctx, s, userID, func(t *tx, user *User) (time.Time, error) {
		if user.SummaryDueAt == nil {
			return time.Time{}, nil
		}
		if user.SummaryDueAt.After(t.now) {
			return *user.SummaryDueAt, nil
		}
		next := summaryRule.After(t.now, user.Zone())
		monday := civil.DateOf(next, user.Zone()).AddDays(-14)
		tallies, streak, err := adherence(t.db, user.ID, monday, monday.AddDays(6))
		if len(tallies) > 0 {
			err = t.deliver(&Delivery{Key: "summary/" + user.ID + "/" + string(monday), UserID: user.ID, Kind: KindSummary, Message: dosing.WeekInWords(tallies, streak)})
		}
		if err != nil {
			return next, err
		}
		return next, t.db.Model(user).UpdateColumn("summary_due_at", next).Error
	})
	if fault.Is(err, fault.NotFound) {
		err = nil
	}
	return next, err
}
