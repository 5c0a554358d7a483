package meds

import (
	"cmp"
	"context"
	"time"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/fault"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// summaryRule is Mondays at 09:00.
var summaryRule = dosing.Rule{Clock: 9 * 60 * 60, Weekdays: 1 << time.Monday}

// scheduleSummary starts or ends a person's summaries after their setting may have changed.
func (t *tx) scheduleSummary(user *accounts.User) error {
	if user.WeeklySummary == (user.SummaryDueAt != nil) {
		return nil
	}
	if user.SummaryDueAt = nil; user.WeeklySummary {
		user.SummaryDueAt = new(summaryRule.After(t.Now, user.Zone()))
	}
	return cmp.Or(t.DB.Model(user).UpdateColumn("summary_due_at", user.SummaryDueAt).Error,
		t.Enqueue(db.Change{Topic: TopicSummary, Subject: user.ID, Ended: !user.WeeklySummary}))
}

// SendSummary sends the last full week's summary if one is due, and returns when the next is.
func (s *Store) SendSummary(ctx context.Context, userID string) (time.Time, error) {
	next, err := accounts.WriteFor(ctx, s.db, userID, func(t *tx, user *accounts.User) (time.Time, error) {
		if user.SummaryDueAt == nil {
			return time.Time{}, nil
		}
		if user.SummaryDueAt.After(t.Now) {
			return *user.SummaryDueAt, nil
		}
		next := summaryRule.After(t.Now, user.Zone())
		monday := civil.DateOf(next, user.Zone()).AddDays(-14)
		tallies, streak, err := adherence(t.DB, user.ID, monday, monday.AddDays(6))
		if len(tallies) > 0 {
			err = t.Deliver(&messages.Delivery{Key: "summary/" + user.ID + "/" + string(monday), UserID: user.ID, Kind: KindSummary, Message: dosing.WeekInWords(tallies, streak)})
		}
		if err != nil {
			return next, err
		}
		return next, t.DB.Model(user).UpdateColumn("summary_due_at", next).Error
	})
	if fault.Is(err, fault.NotFound) {
		err = nil
	}
	return next, err
}
