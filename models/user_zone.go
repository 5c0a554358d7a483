package models

import (
	"time"

	"tend/internal/civil"
)

// Zone is the person's time zone.
func (u *User) Zone() *time.Location {
	zone, err := civil.Zone(u.TZ)
	if err != nil {
		// It was checked when stored, and the zone database keeps old names.
		panic("stored time zone is unknown: " + u.TZ)
	}
	return zone
}

// Today is the person's date now.
func (s *Store) Today(u *User) civil.Date { return civil.DateOf(s.now(), u.Zone()) }

func (t *tx) today(u *User) civil.Date { return civil.DateOf(t.now, u.Zone()) }
