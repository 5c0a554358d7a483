package models

import (
	"context"

	"tend/internal/labor"
)

// LastPosition is the newest place that any feed has reached. A cursor beyond it is not from this database.
func (s *Store) LastPosition(ctx context.Context) (int64, error) { return s.counter(ctx, eventCounter) }

// CaseEvents returns the events of one case after a position, oldest first, as far as the actor may see them.
func (s *Store) CaseEvents(ctx context.Context, actor Actor, caseID string, after int64, limit int) (events []*CaseEvent, more bool, err error) {
	query := actor.reach(s.read(ctx), "case_id").Select("*, seq AS position").Where("case_id = ? AND seq > ?", caseID, after)
	if actor.Midwife == nil {
		query = query.Where("type NOT IN ?", labor.HiddenFromWoman)
	}
	return upTo[CaseEvent](query.Order("seq"), limit)
}

// EventsFor returns the events of all the actor's cases after a position.
func (s *Store) EventsFor(ctx context.Context, actor Actor, after int64, limit int) (events []*CaseEvent, more bool, err error) {
	if actor.Midwife == nil {
		return s.CaseEvents(ctx, actor, actor.CaseID, after, limit)
	}
	return upTo[CaseEvent](s.read(ctx).Table("midwife_feed f").Select("e.*, f.position").Joins("JOIN case_events e ON e.seq = f.seq").
		Where("f.midwife_id = ? AND f.position > ?", actor.Midwife.ID, after).Order("f.position"), limit)
}
