package cases

import (
	"context"

	"tend/internal/labor"
	"tend/models/db"
)

// LastPosition is the newest place that any feed has reached. A cursor beyond it is not from this database.
func (s *Store) LastPosition(ctx context.Context) (int64, error) {
	return s.db.Counter(ctx, eventCounter)
}

// CaseEvents returns the events of one case after a position, oldest first, as far as the actor may see them.
func (s *Store) CaseEvents(ctx context.Context, actor Actor, caseID string, after int64, limit int) (events []*CaseEvent, more bool, err error) {
	query := actor.reach(s.db.Read(ctx), "case_id").Select("*, seq AS position").Where("case_id = ? AND seq > ?", caseID, after)
	if actor.Midwife == nil {
		query = query.Where("type NOT IN ?", labor.HiddenFromWoman)
	}
	return db.UpTo[CaseEvent](query.Order("seq"), limit)
}

// EventsFor returns the events of all the actor's cases after a position.
func (s *Store) EventsFor(ctx context.Context, actor Actor, after int64, limit int) (events []*CaseEvent, more bool, err error) {
	if actor.Midwife == nil {
		return s.CaseEvents(ctx, actor, actor.CaseID, after, limit)
	}
	return db.UpTo[CaseEvent](s.db.Read(ctx).Table("midwife_feed f").Select("e.*, f.position").Joins("JOIN case_events e ON e.seq = f.seq").
		Where("f.midwife_id = ? AND f.position > ?", actor.Midwife.ID, after).Order("f.position"), limit)
}

// LatestCaseEvents returns those of a case that the actor may see, by when they happened, newest first.
func (s *Store) LatestCaseEvents(ctx context.Context, actor Actor, caseID string, limit int) ([]*CaseEvent, error) {
	query := actor.reach(s.db.Read(ctx), "case_id").Select("*, seq AS position").Where("case_id = ?", caseID)
	if actor.Midwife == nil {
		query = query.Where("type NOT IN ?", labor.HiddenFromWoman)
	}
	return db.All[CaseEvent](query.Order("happened_at DESC, seq DESC").Limit(limit))
}

// RecentContractions returns about the last hour's, as the rules have them.
func (s *Store) RecentContractions(ctx context.Context, actor Actor, caseID string) (labor.Contractions, error) {
	c, err := caseOf(s.db.Read(ctx).Select("progress"), actor, caseID)
	if err != nil {
		return nil, err
	}
	return c.Progress.Recent, nil
}
