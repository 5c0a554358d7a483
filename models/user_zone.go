package models

import (
	"cmp"
	"context"
	"slices"
	"time"

	"tend/internal/civil"
	"tend/internal/notify"
)

// KindZoneUnknown asks a person to choose her time zone again.
const KindZoneUnknown Kind = "time_zone_unknown"

// Zone is the person's time zone. One that Tend does not know counts as UTC, and mendZones tells her so.
func (u *User) Zone() *time.Location {
	zone, err := civil.ZoneMeant(u.TZ)
	if err != nil {
		return time.UTC
	}
	return zone
}

// Today is the person's date now.
func (s *Store) Today(u *User) civil.Date { return civil.DateOf(s.now(), u.Zone()) }

func (t *tx) today(u *User) civil.Date { return civil.DateOf(t.now, u.Zone()) }

// UsersInUnknownZones returns the accounts whose stored zone is not one of Tend's.
func (s *Store) UsersInUnknownZones(ctx context.Context) ([]*User, error) {
	names, err := s.unknownZones(ctx, &User{})
	if len(names) == 0 {
		return nil, err
	}
	return all[User](s.read(ctx).Where("tz IN ?", names).Order("id"))
}

func (s *Store) unknownZones(ctx context.Context, model any) (names []string, err error) {
	err = s.read(ctx).Model(model).Distinct().Pluck("tz", &names).Error
	return slices.DeleteFunc(names, func(name string) bool {
		_, unknown := civil.Zone(name)
		return unknown == nil
	}), err
}

// mendZones gives stored zones their IANA names. The rules stay the same, so no
// dose moves. An account that can't be mended keeps what it has, and is told once.
func (s *Store) mendZones(ctx context.Context) error {
	if err := cmp.Or(s.renameZones(ctx, &User{}), s.renameZones(ctx, &SignIn{}), s.endZonelessSignIns(ctx)); err != nil {
		return err
	}
	users, err := s.UsersInUnknownZones(ctx)
	for _, user := range users {
		err = cmp.Or(err, s.transact(ctx, func(t *tx) error { return t.deliver(zoneNotice(user)) }))
	}
	return err
}

func (s *Store) renameZones(ctx context.Context, model any) error {
	names, err := s.unknownZones(ctx, model)
	for _, name := range names {
		if zone, unknown := civil.ZoneMeant(name); unknown == nil {
			err = cmp.Or(err, s.transact(ctx, func(t *tx) error {
				return t.db.Model(model).Where("tz = ?", name).UpdateColumn("tz", zone.String()).Error
			}))
		}
	}
	return err
}

// endZonelessSignIns ends those that would make an account in an unknown zone. Their owners are asked to sign in again.
func (s *Store) endZonelessSignIns(ctx context.Context) error {
	names, err := s.unknownZones(ctx, &SignIn{})
	if len(names) == 0 {
		return err
	}
	return s.transact(ctx, func(t *tx) error { return t.db.Where("tz IN ?", names).Delete(&SignIn{}).Error })
}

func zoneNotice(user *User) *Delivery {
	return &Delivery{Key: string(KindZoneUnknown) + "/" + user.ID + "/" + user.TZ, UserID: user.ID, Kind: KindZoneUnknown, Message: notify.Message{
		Title: "Choose your time zone again: reminders may come at the wrong time",
		Note:  `Tend does not know the time zone "` + user.TZ + `". Until you choose one in Settings, it goes by UTC.`,
	}}
}
