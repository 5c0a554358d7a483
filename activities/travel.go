package activities

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"tend/internal/outside/maps"
	"tend/internal/trip"
	"tend/models"
)

const (
	// mapPatience is how long a person waits for map services. The workflow then asks again.
	mapPatience = 3 * time.Second

	keepAnswer   = 30 * 24 * time.Hour
	keepNotFound = 24 * time.Hour
	keepTraffic  = 5 * time.Minute
)

// cached asks a map service, unless its answer is remembered. "Not found" is an answer too.
func cached[T any](ctx context.Context, store *models.Store, question string, keep time.Duration, ask func() (T, error)) (answer T, err error) {
	const notFound = "null"
	switch known, err := store.MapAnswer(ctx, question); {
	case err != nil:
		return answer, err
	case known == notFound:
		return answer, maps.ErrNotFound
	case known != "":
		return answer, json.Unmarshal([]byte(known), &answer)
	}
	if answer, err = ask(); errors.Is(err, maps.ErrNotFound) {
		return answer, errors.Join(err, store.RememberMapAnswer(ctx, question, notFound, keepNotFound))
	}
	if err != nil {
		return answer, err
	}
	text, err := json.Marshal(answer)
	return answer, errors.Join(err, store.RememberMapAnswer(ctx, question, string(text), keep))
}

func (f *Family) locate(ctx context.Context, address string, latitude, longitude *float64) (maps.Point, error) {
	if latitude != nil && longitude != nil {
		return maps.Point{Latitude: *latitude, Longitude: *longitude}, nil
	}
	if f.Geocoder == nil || address == "" {
		return maps.Point{}, maps.ErrNotFound
	}
	return cached(ctx, f.Store, "place "+address, keepAnswer, func() (maps.Point, error) { return f.Geocoder.Locate(ctx, address) })
}

func (f *Family) knowsTraffic() bool { return f.Router != nil && f.Router.KnowsTraffic() }

func (f *Family) route(ctx context.Context, from, to maps.Point, leave time.Time) (int, error) {
	question, keep := fmt.Sprintf("%s %.5f %.5f", f.Router.Name(), from, to), keepAnswer
	if f.knowsTraffic() {
		// A forecast is good until shortly before the last check, which must see the real traffic.
		question, keep = fmt.Sprint(question, leave.Truncate(15*time.Minute).Unix()), max(leave.Sub(f.Store.Now())-3*time.Hour, keepTraffic)
	}
	took, err := cached(ctx, f.Store, question, min(keep, keepAnswer), func() (time.Duration, error) { return f.Router.Drive(ctx, from, to, leave) })
	return trip.Minutes(took), err
}

// estimate always gives an answer: a map service's, else the straight line's, else the default.
func (f *Family) estimate(ctx context.Context, e *models.Event, driver *models.User, patience time.Duration) models.Estimate {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	estimate := models.Estimate{Basis: e.Basis(driver), EstimatedAt: f.Store.Now().UTC().Truncate(time.Second)}
	var err error
	if e.NeedsTrip() {
		estimate.Drive, err = f.drive(ctx, e, driver)
	}
	if estimate.Provisional = err != nil && !errors.Is(err, maps.ErrNotFound); estimate.Provisional {
		f.Log.Warn("a map service failed", "event", e.ID, "error", err)
		if old := e.TripOf(driver.ID); old != nil && old.Basis == estimate.Basis {
			estimate.Drive = old.Drive // an earlier answer beats a guess
		}
	}
	return estimate
}

func (f *Family) drive(ctx context.Context, e *models.Event, driver *models.User) (trip.Drive, error) {
	drive := trip.Drive{MinutesThere: trip.DefaultMinutes, MinutesBack: trip.DefaultMinutes, Source: trip.Default}
	home, err := f.locate(ctx, driver.HomeAddress, driver.HomeLatitude, driver.HomeLongitude)
	if err != nil {
		return drive, err
	}
	place, err := f.locate(ctx, e.Location, e.Latitude, e.Longitude)
	if err != nil {
		return drive, err
	}
	if drive = trip.Guess(home.Latitude, home.Longitude, place.Latitude, place.Longitude); f.Router == nil {
		return drive, nil
	}
	routed := trip.Drive{Source: f.Router.Name()}
	if routed.MinutesThere, err = f.route(ctx, home, place, e.TimingWith(driver, drive).Leave); err != nil {
		return drive, err
	}
	if routed.MinutesBack, err = f.route(ctx, place, home, e.EndsAt); err != nil {
		return drive, err
	}
	return routed, nil
}

// Assign makes a member an event's driver, or with no ID, leaves it with none. It never waits for Google Calendar.
func (f *Family) Assign(ctx context.Context, actor *models.User, eventID, driverID string, onlyIfFree bool) (*models.Event, error) {
	e, err := f.Store.Event(ctx, actor.ID, eventID)
	if err != nil {
		return nil, err
	}
	assignment := models.Assignment{OnlyIfFree: onlyIfFree}
	if driverID != "" {
		if assignment.Driver, err = f.Store.Candidate(ctx, e, driverID); err != nil {
			return nil, err
		}
		assignment.Estimate = f.estimate(ctx, e, assignment.Driver, mapPatience)
	}
	return f.Store.Assign(ctx, actor.ID, e, assignment)
}

// Conflicts returns what a member would clash with if they drove to an event.
func (f *Family) Conflicts(ctx context.Context, asker *models.User, e *models.Event, driverID string) ([]models.Conflict, error) {
	driver, err := f.Store.Candidate(ctx, e, driverID)
	if err != nil {
		return nil, err
	}
	span := e.Span()
	if timing := e.TimingOf(driver); timing != nil && e.TripOf(driver.ID).Basis == e.Basis(driver) {
		span = timing.Commitment()
	} else if e.NeedsTrip() {
		span = e.TimingWith(driver, f.estimate(ctx, e, driver, mapPatience).Drive).Commitment()
	}
	return f.Store.Conflicts(ctx, asker.ID, e, driver, span)
}
