package meds

import (
	"cmp"
	"context"
	"errors"
	"time"

	"gorm.io/gorm"

	"tend/internal/dosing"
	"tend/models/accounts"
	"tend/models/db"
)

// rewindLead is how long before its time a dose that was announced by a wrong clock is put back.
// If it is the present clock that is wrong, as on a machine that has just started, nothing is undone.
const rewindLead = time.Minute

// overtaken starts a query for the unanswered doses whose steps were taken at a time that has not come yet.
// A clock that reads earlier than the medication's creation is plainly the wrong one.
func overtaken(q *gorm.DB, now time.Time) *gorm.DB {
	ahead := q.Raw(`SELECT id FROM doses WHERE status = 'missed' AND miss_at > @now UNION ALL
		SELECT id FROM doses WHERE next_at > @now AND status = 'reminded'`, map[string]any{"now": now})
	return q.Model(&Dose{}).Where("id IN (?) AND origin = ? AND (NOT fired OR scheduled_for <= ?)", ahead, OriginPlanned, now.Add(rewindLead)).
		Where("EXISTS (SELECT 1 FROM dose_log l WHERE l.dose_id = doses.id AND l.channel = ? AND l.created_at > ?)", viaTimer, now.Add(db.ClockSlack)).
		Where("EXISTS (SELECT 1 FROM medications m WHERE m.id = doses.medication_id AND m.created_at <= ?)", now)
}

// plannedTooFar starts a query for the medications that were planned by a clock that has since gone back.
func plannedTooFar(q *gorm.DB, now time.Time) *gorm.DB {
	return q.Model(&Medication{}).Where("plan_at > ? AND planned_through > ? AND created_at <= ?", now.Add(planEvery+db.ClockSlack), now.Add(planAhead+db.ClockSlack), now)
}

// rewindDoses gives back the doses that a clock skipped by jumping forward, now that it is right again.
func (s *Store) rewindDoses(ctx context.Context) (rewound int, err error) {
	var people []string
	err = s.db.Read(ctx).Raw("SELECT user_id FROM (?) AS d UNION SELECT user_id FROM (?) AS m",
		overtaken(s.db.Read(ctx), s.db.Now()).Select("user_id"), plannedTooFar(s.db.Read(ctx), s.db.Now()).Select("user_id")).Scan(&people).Error
	for _, userID := range people {
		n, failure := accounts.WriteFor(ctx, s.db, userID, (*tx).rewindDosesOf)
		rewound, err = rewound+n, errors.Join(err, failure)
	}
	return rewound, err
}

func (t *tx) rewindDosesOf(user *accounts.User) (int, error) {
	doses, err := db.All[Dose](overtaken(t.DB, t.Now).Where("user_id = ?", user.ID).Order("scheduled_for, id"))
	for _, d := range doses {
		err = cmp.Or(err, t.rewind(d))
	}
	if err != nil {
		return 0, err
	}
	// Planning never looks beyond its window, so a dose left there would outlive its medication.
	far, err := db.All[Dose](t.DB.Where("user_id = ? AND origin = ? AND status = ? AND scheduled_for > ?", user.ID, OriginPlanned, dosing.Scheduled, t.Now.Add(planAhead)))
	if err = cmp.Or(err, t.cancelDoses(far, func(*Dose) bool { return true })); err != nil {
		return 0, err
	}
	list, err := db.All[Medication](medications(t.DB).Where("user_id = ? AND (NOT removed OR planned_through > ?)", user.ID, t.Now))
	for _, m := range list {
		err = cmp.Or(err, t.replan(user, m))
	}
	return len(doses), err
}

// rewind puts a dose back before its reminder. Caregivers who heard of its miss get a correction.
func (t *tx) rewind(d *Dose) error {
	d.Course, d.Fired, d.NotReminded = dosing.NewCourse(d.ScheduledFor, d.FollowUpMinutes, d.OwnBot), false, false
	return cmp.Or(
		t.DB.Where("dose_id = ? AND channel = ? AND created_at > ?", d.ID, viaTimer, t.Now).Delete(&LogEntry{}).Error,
		t.saveDose(d),
		t.forgetMessages(d))
}
