package models

import (
	"context"
	"time"

	"tend/internal/dosing"
	"tend/internal/labor"
)

// LatestCaseEvents returns those of a case that the actor may see, by when they happened, newest first.
func (s *Store) LatestCaseEvents(ctx context.Context, actor Actor, caseID string, limit int) ([]*CaseEvent, error) {
	query := actor.reach(s.read(ctx), "case_id").Select("*, seq AS position").Where("case_id = ?", caseID)
	if actor.Midwife == nil {
		query = query.Where("type NOT IN ?", labor.HiddenFromWoman)
	}
	return all[CaseEvent](query.Order("happened_at DESC, seq DESC").Limit(limit))
}

// RecentContractions returns about the last hour's, as the rules have them.
func (s *Store) RecentContractions(ctx context.Context, actor Actor, caseID string) (labor.Contractions, error) {
	c, err := caseOf(s.read(ctx).Select("progress"), actor, caseID)
	if err != nil {
		return nil, err
	}
	return c.Progress.Recent, nil
}

// OpenMisses lists a patient's missed doses of the last week that no caregiver has taken on.
func (s *Store) OpenMisses(ctx context.Context, patientID string) ([]*Dose, error) {
	return all[Dose](s.read(ctx).Where("user_id = ? AND status = ? AND scheduled_for > ?", patientID, dosing.Missed, s.now().AddDate(0, 0, -7)).
		Where("escalation_id IN (SELECT id FROM escalations WHERE patient_id = ? AND NOT stopped)", patientID).Order("scheduled_for, id"))
}

// TroubledDelivery is a message that a channel has failed or refused. It is for
// an admin, so it has neither the text nor the kind, which would tell of someone's health.
type TroubledDelivery struct {
	ID        int64
	Recipient string
	State     DeliveryState
	Channel   Channel
	Attempts  int
	LastError string
	CreatedAt time.Time
}

// TroubledDeliveries lists those of the last 30 days: first the ones still waiting, then by the newest.
func (s *Store) TroubledDeliveries(ctx context.Context, limit int) ([]*TroubledDelivery, error) {
	return all[TroubledDelivery](s.read(ctx).Table("deliveries d").Joins("JOIN users u ON u.id = d.user_id").
		Select("d.id, COALESCE(NULLIF(d.address, ''), u.email) AS recipient, d.state, d.channel, d.attempts, d.last_error, d.created_at").
		Where("d.last_error <> '' AND d.created_at > ?", s.now().AddDate(0, 0, -30)).Order("d.state = 'pending' DESC, d.id DESC").Limit(limit))
}
