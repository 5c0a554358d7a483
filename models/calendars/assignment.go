package calendars

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"tend/internal/auth"
	"tend/internal/fault"
	"tend/internal/trip"
	"tend/models/accounts"
	"tend/models/db"
)

// Trip is one person's drive to an event and back. Its times follow from the event's and their buffer.
type Trip struct {
	EventID string `gorm:"primaryKey"`
	UserID  string `gorm:"primaryKey"`
	Estimate
	Announced bool // the driver has been told that it is theirs
}

// Estimate is how long a drive takes.
type Estimate struct {
	trip.Drive
	Basis       string // the places and times that it was made for
	Provisional bool   // a map service failed, and should be asked again
	EstimatedAt time.Time
}

// NeedsTrip reports whether there is a time and a place to drive to.
func (e *Event) NeedsTrip() bool { return !e.AllDay && (e.Location != "" || e.Latitude != nil) }

// Basis changes when an estimate for the user should be made again.
func (e *Event) Basis(user *accounts.User) string {
	return auth.Digest(db.JSON([]any{user.HomeAddress, user.HomeLatitude, user.HomeLongitude, e.Location, e.Latitude, e.Longitude, e.StartsAt.Unix(), e.EndsAt.Unix()}))[:16]
}

// TripOf returns the user's trip, if they drive or have kept one.
func (e *Event) TripOf(userID string) *Trip {
	if i := slices.IndexFunc(e.Trips, func(t *Trip) bool { return t.UserID == userID }); i >= 0 {
		return e.Trips[i]
	}
	return nil
}

func (f EventFacts) early() int { return *cmp.Or(f.EarlyMinutes, new(0)) }

// TimingWith returns the user's times for a given drive.
func (e *Event) TimingWith(user *accounts.User, drive trip.Drive) trip.Timing {
	return trip.Plan(e.Span(), e.early(), user.SpareMinutes(), drive)
}

// TimingOf returns the times of the user's trip, or nil. user may be nil too.
func (e *Event) TimingOf(user *accounts.User) *trip.Timing {
	if user == nil || !e.NeedsTrip() || e.TripOf(user.ID) == nil {
		return nil
	}
	return new(e.TimingWith(user, e.TripOf(user.ID).Drive))
}

var (
	errNoHome         = fault.OnField(fault.Invalid, "assigned_to_user_id", "has no home address, which a driver needs")
	errDisabledDriver = fault.OnField(fault.Invalid, "assigned_to_user_id", "has a disabled account")
)

// Candidate returns a member of the event's calendar.
func (s *Store) Candidate(ctx context.Context, e *Event, userID string) (*accounts.User, error) {
	id, err := parseUUID(strings.TrimSpace(userID))
	if err != nil {
		return nil, fault.OnField(fault.Invalid, "assigned_to_user_id", "must be a user's ID")
	}
	user, err := s.accounts.User(ctx, id)
	if err != nil {
		return nil, err
	}
	return user, mustBeMember(s.db.Read(ctx), e.CalendarID, id, errNotCandidate)
}

var errNotCandidate = fault.OnField(fault.Forbidden, "assigned_to_user_id", "is not a member of this calendar")

// Assignment is a change of driver.
type Assignment struct {
	Driver   *accounts.User // nil unassigns
	Estimate Estimate
	// OnlyIfFree leaves an event that has a driver as it is.
	OnlyIfFree bool
}

// Assign changes an event's driver. Messages, timers and Google follow through the Assignment workflow.
func (s *Store) Assign(ctx context.Context, actorID string, e *Event, a Assignment) (*Event, error) {
	var driverID *string
	if a.Driver != nil {
		switch driverID = &a.Driver.ID; {
		case a.Driver.Disabled:
			return nil, errDisabledDriver
		case a.Driver.HomeAddress == "":
			return nil, errNoHome
		}
	}
	_, err := s.changeCalendar(ctx, actorID, e.CalendarID, func(t *tx, _ *Calendar) (err error) {
		if e, err = eventFor(t.DB, actorID, e.ID); err != nil {
			return err
		}
		if e.DriverID == nil && driverID == nil || driverID != nil && e.DrivenBy(*driverID) || a.OnlyIfFree && e.DriverID != nil {
			return nil
		}
		if driverID != nil {
			if err := mustBeMember(t.DB, e.CalendarID, *driverID, errNotCandidate); err != nil {
				return err
			}
			if err := t.Save(&Trip{EventID: e.ID, UserID: *driverID, Estimate: a.Estimate}); err != nil {
				return err
			}
		}
		if err := cmp.Or(t.relieveDriver(e, actorID), t.setDriver(e, driverID, actorID, true), t.googleIsDue(e)); err != nil {
			return err
		}
		e, err = eventFor(t.DB, actorID, e.ID)
		return err
	})
	return e, err
}

func (t *tx) relieveDriver(e *Event, actorID string) error {
	if e.Driver == nil {
		return nil
	}
	var err error
	if old := e.TripOf(e.Driver.ID); old != nil && old.Announced && e.Driver.ID != actorID && e.EndsAt.After(t.Now) {
		err = t.tellDriver(e, e.Driver, KindDriveChanged, "You are no longer driving to "+e.Title, "")
	}
	if !e.Driver.KeepTrips {
		err = cmp.Or(err, t.DB.Where("event_id = ? AND user_id = ?", e.ID, e.Driver.ID).Delete(&Trip{}).Error)
	}
	return err
}

// setDriver starts the event's workflow only if there are steps to follow.
func (t *tx) setDriver(e *Event, driverID *string, actorID string, stepsFollow bool) error {
	users, err := db.All[accounts.User](t.DB.Where("id IN ?", []*string{driverID, e.DriverID, &actorID}))
	person := func(id *string) *Person {
		if i := slices.IndexFunc(users, func(u *accounts.User) bool { return id != nil && u.ID == *id }); i >= 0 {
			return &Person{users[i].ID, users[i].Name}
		}
		return nil
	}
	if !e.Cancelled {
		t.broadcast(Broadcast{Type: "event_assigned", CalendarID: e.CalendarID, EventID: e.ID, Handover: &Handover{person(driverID), person(e.DriverID), person(&actorID)}})
	}
	signal := SignalAssigned
	if driverID == nil {
		signal = SignalUnassigned
	}
	return cmp.Or(err,
		t.DB.Model(&Event{ID: e.ID}).Updates(map[string]any{"driver_id": driverID, "updated_at": t.Now, "due_at": t.Now}).Error,
		t.Revise(t.DB.Where("subject = ? AND kind = ?", e.ID, KindDriverWanted)),
		t.Signal(db.Change{Topic: TopicEvent, Subject: e.ID, Ended: !stepsFollow}, signal, actorID))
}

// Conflict is another event that a driver would be busy with.
type Conflict struct {
	EventID             *string // nil in a calendar that the asker can't see
	Title               string
	Commitment, Overlap trip.Span
}

// Conflicts returns the driver's other commitments that overlap a span. All-day events hold no one up.
func (s *Store) Conflicts(ctx context.Context, askerID string, e *Event, driver *accounts.User, span trip.Span) ([]Conflict, error) {
	const longestDrive = 7 * 24 * time.Hour
	others, err := db.All[Event](s.db.Read(ctx).Preload("Trips").Order("starts_at, id").Where("driver_id = ? AND id <> ? AND NOT cancelled AND NOT all_day", driver.ID, e.ID).
		Where("starts_at < ? AND ends_at > ?", span.End.Add(longestDrive), span.Start.Add(-longestDrive)))
	var visible []string
	err = cmp.Or(err, s.db.Read(ctx).Model(&Member{}).Where("user_id = ?", askerID).Pluck("calendar_id", &visible).Error)
	var conflicts []Conflict
	for _, other := range others {
		conflict := Conflict{Title: "Busy", Commitment: other.Span()}
		if timing := other.TimingOf(driver); timing != nil {
			conflict.Commitment = timing.Commitment()
		}
		if slices.Contains(visible, other.CalendarID) {
			conflict.EventID, conflict.Title = &other.ID, other.Title
		}
		var overlaps bool
		if conflict.Overlap, overlaps = span.Overlap(conflict.Commitment); overlaps && !e.AllDay {
			conflicts = append(conflicts, conflict)
		}
	}
	return conflicts, err
}
