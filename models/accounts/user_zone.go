package accounts

import (
	"cmp"
	"context"
	"slices"
	"time"

	"tend/internal/civil"
	"tend/models/db"
)

// Zone is the person's time zone. One that Tend does not know counts as UTC, and mendZones tells her so.
func (u *User) Zone() *time.Location {
	zone, err := civil.ZoneMeant(u.TZ)
	if err != nil {
		return time.UTC
	}
	return zone
}

// Today is the person's date now.
func (s *Store) Today(u *User) civil.Date { return civil.DateOf(s.db.Now(), u.Zone()) }

// Today is the person's date in this transaction.
func (t *Tx) Today(u *User) civil.Date { return civil.DateOf(t.Now, u.Zone()) }

// UsersInUnknownZones returns the accounts whose stored zone is not one of Tend's.
func (s *Store) UsersInUnknownZones(ctx context.Context) ([]*User, error) {
	names, err := s.UnknownZones(ctx, &User{})
	if len(names) == 0 {
		return nil, err
	}
	return db.All[User](s.db.Read(ctx).Where("tz IN ?", names).Order("id"))
}

// UnknownZones lists the values of a table's tz column that are not Tend's.
func (s *Store) UnknownZones(ctx context.Context, model any) (names []string, err error) {
	err = s.db.Read(ctx).Model(model).Distinct().Pluck("tz", &names).Error
	return slices.DeleteFunc(names, func(name string) bool {
		_, unknown := civil.Zone(name)
		return unknown == nil
	}), err
}

// mendZones gives stored zones their IANA names. The rules stay the same, so no
// dose moves. An account that can't be mended keeps what it has, and is told once.
func (s *Store) mendZones(ctx context.Context) error {
	if err := s.RenameZones(ctx, &User{}); err != nil {
		return err
	}
	users, err := s.UsersInUnknownZones(ctx)
	for _, user := range users {
		err = cmp.Or(err, s.db.Transact(ctx, func(t *Tx) error { return s.teller.TellOfUnknownZone(t.Tx, user) }))
	}
	return err
}

// RenameZones gives the zones in a table's tz column their IANA names.
func (s *Store) RenameZones(ctx context.Context, model any) error {
	names, err := s.UnknownZones(ctx, model)
	for _, name := range names {
		if zone, unknown := civil.ZoneMeant(name); unknown == nil {
			err = cmp.Or(err, s.db.Transact(ctx, func(t *Tx) error {
				return t.DB.Model(model).Where("tz = ?", name).UpdateColumn("tz", zone.String()).Error
			}))
		}
	}
	return err
}
