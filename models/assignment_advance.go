package models

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"gorm.io/gorm"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/notify"
)

const (
	// trafficLead is how long before leaving the traffic is checked again.
	trafficLead = time.Hour
	// reestimateEvery is how often a failed map service is asked again.
	reestimateEvery = 10 * time.Minute

	// ActionDrive is the button with which a member takes an event.
	ActionDrive = "drive"
)

// askingRule is when members are asked about tomorrow's events, in the owner's zone.
var askingRule = dosing.Rule{Clock: 18 * 60 * 60, Weekdays: civil.EveryDay}

func (t *tx) drivenEvent(id string) (*Event, error) { return drivenEvent(t.db, id, t.now) }

// drivenEvent returns the event if it is still to come and has a driver, else nil.
func drivenEvent(db *gorm.DB, id string, now time.Time) (*Event, error) {
	e, err := one[Event](events(db).Where("id = ? AND driver_id IS NOT NULL AND NOT cancelled AND ends_at > ?", id, now), nil)
	if e == nil || e.Driver == nil || e.TripOf(e.Driver.ID) == nil {
		return nil, err
	}
	return e, nil
}

// reestimateAt returns when the driver's estimate should be made again, or the zero time.
func (e *Event) reestimateAt(traffic bool) time.Time {
	t, timing := e.TripOf(e.Driver.ID), e.TimingOf(e.Driver)
	switch {
	case timing == nil:
		return time.Time{}
	case t.Basis != e.Basis(e.Driver):
		return e.CreatedAt // at once
	case t.Provisional && t.EstimatedAt.Before(timing.Leave):
		return t.EstimatedAt.Add(reestimateEvery)
	case traffic && t.EstimatedAt.Before(timing.Leave.Add(-trafficLead-reestimateEvery)):
		return timing.Leave.Add(-trafficLead)
	}
	return time.Time{}
}

// EventToEstimate returns the event, with its driver, if their estimate is due to be made again.
func (s *Store) EventToEstimate(ctx context.Context, id string, traffic bool) (*Event, error) {
	e, err := drivenEvent(s.read(ctx), id, s.now())
	if e == nil {
		return nil, err
	}
	if at := e.reestimateAt(traffic); at.IsZero() || at.After(s.now()) {
		return nil, nil
	}
	return e, nil
}

// AssignmentState is what an event's workflow needs to know. It names no one.
type AssignmentState struct {
	Driven  bool
	LeaveAt time.Time `json:",omitzero"`
	NextAt  time.Time `json:",omitzero"`
}

// AdvanceAssignment stores a new estimate if it still applies, and sends the messages that are due.
func (s *Store) AdvanceAssignment(ctx context.Context, id string, estimate *Estimate, traffic bool) (AssignmentState, error) {
	return write(ctx, s, func(t *tx) (AssignmentState, error) {
		if _, err := one[Calendar](t.locking().Where("id = (SELECT calendar_id FROM events e WHERE e.id = ?)", id), nil); err != nil {
			return AssignmentState{}, err
		}
		e, err := t.drivenEvent(id)
		if e == nil {
			return AssignmentState{}, err
		}
		own := e.TripOf(e.Driver.ID)
		if estimate != nil && estimate.Basis == e.Basis(e.Driver) {
			own.Estimate, err = *estimate, t.refreshAgendas([]string{own.UserID})
		}
		state := AssignmentState{Driven: true, NextAt: e.reestimateAt(traffic)}
		if !state.NextAt.IsZero() && !state.NextAt.After(t.now) {
			return state, cmp.Or(err, t.save(own)) // say nothing on an estimate that is out of date
		}
		if !own.Announced {
			own.Announced, err = true, cmp.Or(err, t.tellDriver(e, e.Driver, KindDriveAssigned, fmt.Sprintf("You are driving %s to %s", e.Calendar.Child.Name, e.Title), leaveAdvice(e)))
		}
		if timing := e.TimingOf(e.Driver); timing != nil {
			if state.LeaveAt = timing.Leave; timing.Leave.After(t.now) && (state.NextAt.IsZero() || timing.Leave.Before(state.NextAt)) {
				state.NextAt = timing.Leave
			} else if !timing.Leave.After(t.now) && e.StartsAt.After(t.now) {
				err = cmp.Or(err, t.deliver(&Delivery{
					Key: fmt.Sprintf("%s/%s/%s/%d", KindLeaveNow, e.ID, own.UserID, e.StartsAt.Unix()), UserID: own.UserID, Kind: KindLeaveNow, Subject: e.ID,
					Message: aboutEvent(e, e.Driver, "Leave now for "+e.Title, e.Instructions),
				}))
			}
		}
		return state, cmp.Or(err, t.save(own))
	})
}

func leaveAdvice(e *Event) string {
	timing := e.TimingOf(e.Driver)
	if timing == nil {
		return ""
	}
	clock := func(t time.Time) string { return t.In(e.Driver.Zone()).Format("3:04 PM") }
	return fmt.Sprintf("Leave at %s. You should be home at %s.", clock(timing.Leave), clock(timing.Home))
}

func aboutEvent(e *Event, reader *User, title, note string) notify.Message {
	return notify.Message{Title: title, Items: []notify.Item{{Text: strings.TrimSpace(e.When(reader.Zone()) + "\n" + e.Location)}}, Note: note}
}

// tellDriver is for a change that its transaction makes only once, so the time can be its key.
func (t *tx) tellDriver(e *Event, driver *User, kind Kind, title, note string) error {
	return t.deliver(&Delivery{
		Key: fmt.Sprintf("%s/%s/%s/%d/%d", kind, e.ID, driver.ID, t.now.UnixMicro(), e.StartsAt.Unix()), UserID: driver.ID, Kind: kind, Subject: e.ID,
		Message: aboutEvent(e, driver, title, note),
	})
}

func (t *tx) tellDriverOfChange(before, e *Event) error {
	driver, err := t.user(*e.DriverID)
	if err != nil || !before.EndsAt.After(t.now) && !e.EndsAt.After(t.now) {
		return err
	}
	switch {
	case e.Cancelled:
		return t.tellDriver(e, driver, KindEventCancelled, e.Title+" is cancelled", "You were the driver.")
	case before.Cancelled:
		return t.tellDriver(e, driver, KindEventMoved, e.Title+" is back on", "You are still the driver.")
	case !before.StartsAt.Equal(e.StartsAt) || !before.EndsAt.Equal(e.EndsAt) || before.Location != e.Location:
		was := strings.TrimSpace(before.When(driver.Zone()) + " " + before.Location)
		return t.tellDriver(e, driver, KindEventMoved, e.Title+" has moved", "It was: "+was+". You are still the driver.")
	}
	return nil
}

// askForDrivers tells the members, in the evening, of each of tomorrow's events that has no driver. Keys keep it to once.
func (t *tx) askForDrivers(c *Calendar) error {
	zone, today := c.Owner.Zone(), t.today(c.Owner)
	if evening, _ := askingRule.On(today, zone); t.now.Before(evening) {
		return nil
	}
	open, err := all[Event](t.db.Where("calendar_id = ? AND cancelled = FALSE AND starts_at >= ? AND starts_at < ? AND NOT all_day AND driver_id IS NULL",
		c.ID, today.AddDays(1).At(0, zone), today.AddDays(2).At(0, zone)).Order("starts_at").Limit(10))
	if len(open) == 0 {
		return err
	}
	members, err := membersOf(t.db, c.ID)
	for _, e := range open {
		for _, m := range members {
			err = cmp.Or(err, t.deliver(&Delivery{
				Key: fmt.Sprintf("%s/%s/%s/%s", KindDriverWanted, e.ID, m.UserID, today), UserID: m.UserID, Kind: KindDriverWanted, Subject: e.ID,
				Message: aboutEvent(e, m.User, "No one is driving to "+e.Title+" tomorrow", ""),
			}))
		}
	}
	return err
}

// composeDrive holds back a message about an event that has since gone, or gone to someone else.
func (t *tx) composeDrive(d *Delivery) (notify.Message, bool, error) {
	m := d.Message
	e, err := one[Event](t.db.Preload("Driver").Where("id = ? AND NOT cancelled AND ends_at > ? AND calendar_id "+isMemberOf, d.Subject, t.now, d.UserID), nil)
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

// ReplyInSlack has the bot say something, once for each key.
func (s *Store) ReplyInSlack(ctx context.Context, userID, key, text string) error {
	return s.transact(ctx, func(t *tx) error {
		return t.deliver(&Delivery{Key: "slack_reply/" + key, UserID: userID, Kind: KindSlackReply, Message: notify.Message{Title: text}})
	})
}
