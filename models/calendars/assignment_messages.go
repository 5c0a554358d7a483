package calendars

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/notify"
	"tend/internal/trip"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

const (
	// ActionDrive is the button with which a member takes an event.
	ActionDrive = "drive"

	// maxAsked keeps a runaway feed from flooding a family in one evening.
	maxAsked = 100
	// samePlaceKM: a pin that moves less has only been corrected.
	samePlaceKM = 0.25
)

// askingRule is when members are asked about tomorrow's events, in the owner's zone.
var askingRule = dosing.Rule{Clock: 18 * 60 * 60, Weekdays: civil.EveryDay}

func clockFor(u *accounts.User, t time.Time) string { return t.In(u.Zone()).Format("3:04 PM") }

func leaveAdvice(e *Event) string {
	timing := e.TimingOf(e.Driver)
	if timing == nil {
		return ""
	}
	return fmt.Sprintf("Leave at %s. You should be home at %s.", clockFor(e.Driver, timing.Leave), clockFor(e.Driver, timing.Home))
}

func aboutEvent(e *Event, reader *accounts.User, title, note string) notify.Message {
	return notify.Message{Title: title, Items: []notify.Item{{Text: strings.TrimSpace(e.When(reader.Zone()) + "\n" + e.Location)}}, Note: note}
}

// tellDriver is for a change that its transaction makes only once, so the time can be its key.
func (t *tx) tellDriver(e *Event, driver *accounts.User, kind messages.Kind, title, note string) error {
	return t.Deliver(&messages.Delivery{
		Key: fmt.Sprintf("%s/%s/%s/%d/%d", kind, e.ID, driver.ID, t.Now.UnixMicro(), e.StartsAt.Unix()), UserID: driver.ID, Kind: kind, Subject: e.ID,
		Message: aboutEvent(e, driver, title, note),
	})
}

func (t *tx) tellDriverOfChange(before, e *Event) error {
	driver, err := t.User(*e.DriverID)
	if err != nil || !before.EndsAt.After(t.Now) && !e.EndsAt.After(t.Now) {
		return err
	}
	switch {
	case e.Cancelled:
		return t.tellDriver(e, driver, KindEventCancelled, e.Title+" is cancelled", "You were the driver.")
	case before.Cancelled:
		return t.tellDriver(e, driver, KindEventMoved, e.Title+" is back on", "You are still the driver.")
	case e.movedFrom(before.EventFacts):
		was := strings.TrimSpace(before.When(driver.Zone()) + " " + before.Location)
		return t.tellDriver(e, driver, KindEventMoved, e.Title+" has moved", "It was: "+was+". You are still the driver.")
	case before.early() != e.early() && !e.AllDay:
		now, err := t.drivenEvent(e.ID) // with its trip
		if now == nil {
			return err
		}
		arrival := clockFor(driver, e.TimingWith(driver, trip.Drive{}).Arrive)
		return t.tellDriver(e, driver, KindLeaveChanged, "Be at "+e.Title+" by "+arrival, leaveAdvice(now))
	}
	return nil
}

func (f EventFacts) movedFrom(before EventFacts) bool {
	return !before.StartsAt.Equal(f.StartsAt) || !before.EndsAt.Equal(f.EndsAt) || !before.samePlace(f)
}

// samePlace: a named place that gains or loses its coordinates is still the same.
func (f EventFacts) samePlace(other EventFacts) bool {
	switch {
	case f.Location != other.Location:
		return false
	case f.Latitude == nil || other.Latitude == nil:
		return f.Location != "" || f.Latitude == other.Latitude
	}
	return trip.Kilometers(*f.Latitude, *f.Longitude, *other.Latitude, *other.Longitude) < samePlaceKM
}

// tellOfLostDrives sends each driver but the actor one message, which outlives the events.
func (t *tx) tellOfLostDrives(c *Calendar, driven []*Event, actorID, title string) (err error) {
	lost := map[string]int{}
	for _, e := range driven {
		if !e.Cancelled && e.EndsAt.After(t.Now) && !e.DrivenBy(actorID) {
			lost[*e.DriverID]++
		}
	}
	for driverID, n := range lost {
		err = cmp.Or(err, t.Deliver(&messages.Delivery{
			Key: fmt.Sprintf("%s/%s/%s/%d", KindDrivesEnded, c.ID, driverID, t.Now.UnixMicro()), UserID: driverID, Kind: KindDrivesEnded, Subject: c.ID,
			Message: notify.Message{Title: title, Note: fmt.Sprintf("You were driving to %d of its coming events, and won't be reminded to leave.", n)},
		}))
	}
	return err
}

// eventsWantingDrivers returns, in the evening, those of tomorrow's that have none.
func (t *tx) eventsWantingDrivers(c *Calendar) ([]*Event, error) {
	zone, today := c.Owner.Zone(), t.Today(c.Owner)
	if evening, _ := askingRule.On(today, zone); t.Now.Before(evening) {
		return nil, nil
	}
	return db.All[Event](t.DB.Where("calendar_id = ? AND cancelled = FALSE AND starts_at >= ? AND starts_at < ? AND NOT all_day AND driver_id IS NULL",
		c.ID, today.AddDays(1).At(0, zone), today.AddDays(2).At(0, zone)).Order("starts_at").Limit(maxAsked))
}

// askForDrivers tells the members of each of those events. Keys keep it to once.
func (t *tx) askForDrivers(c *Calendar) error {
	open, err := t.eventsWantingDrivers(c)
	if len(open) == 0 {
		return err
	}
	members, err := membersOf(t.DB, c.ID)
	for _, e := range open {
		for _, m := range members {
			err = cmp.Or(err, t.Deliver(&messages.Delivery{
				Key: fmt.Sprintf("%s/%s/%s/%s", KindDriverWanted, e.ID, m.UserID, t.Today(c.Owner)), UserID: m.UserID, Kind: KindDriverWanted, Subject: e.ID,
				Message: aboutEvent(e, m.User, "No one is driving to "+e.Title+" tomorrow", ""),
			}))
		}
	}
	return err
}

// composeDrive holds back a message about an event that has since gone, or gone to someone else.
func (t *tx) composeDrive(d *messages.Delivery, _ *accounts.User) (notify.Message, bool, error) {
	m := d.Message
	e, err := db.One[Event](t.DB.Preload("Driver").Where("id = ? AND NOT cancelled AND ends_at > ? AND calendar_id "+isMemberOf, d.Subject, t.Now, d.UserID), nil)
	switch {
	case e == nil:
		return m, false, err
	case d.Kind != KindDriverWanted:
		return m, e.DrivenBy(d.UserID), nil
	case e.Driver != nil:
		m.Title = e.Driver.Name + " is driving to " + e.Title
		return m, false, nil
	}
	m.Items = []notify.Item{{Text: m.Items[0].Text, Buttons: []notify.Button{{Label: "I'll drive", Action: ActionDrive, Value: e.ID, Primary: true}}}}
	return m, true, nil
}
