package activities

import (
	"context"
	"errors"
	"log/slog"

	"tend/internal/fault"
	"tend/internal/ics"
	"tend/internal/outside/feed"
	"tend/internal/outside/google"
	"tend/internal/outside/maps"
	"tend/models"
)

// Family has the calendar operations that need both the database and an
// outside service. Handlers call them as well as workflows.
type Family struct {
	Store    *models.Store
	Log      *slog.Logger
	Feeds    *feed.Fetcher
	Router   maps.Router    // nil when not set up
	Geocoder maps.Geocoder  // nil when not set up
	Google   *google.Client // nil when not set up
}

// reading bounds the memory that feeds take, when many come due together.
var reading = make(chan struct{}, 2)

// fetch returns an error only when ctx has ended. What is wrong with a feed is in the result.
func (f *Family) fetch(ctx context.Context, url string, known feed.Validators, window ics.Options) (models.Fetched, error) {
	result, err := f.Feeds.Fetch(ctx, url, known)
	fetched := models.Fetched{ETag: result.Validators.ETag, LastModified: result.Validators.LastModified}
	if err == nil && !result.NotModified {
		reading <- struct{}{}
		var read ics.Feed
		if read, err = ics.Read(ctx, result.Body, window); err == nil {
			fetched.Feed = &read
		}
		<-reading
	}
	if err != nil {
		fetched.Problem = err.Error()
	}
	return fetched, ctx.Err()
}

func feedURL(typed string) (string, error) {
	var c fault.Checks
	url := fault.Parse(&c, "ics_url", typed, feed.ParseURL)
	return url, c.Err()
}

// TryFeed reads a feed as a sync would, and stores nothing.
func (f *Family) TryFeed(ctx context.Context, user *models.User, typed string) (*ics.Feed, error) {
	url, err := feedURL(typed)
	if err != nil {
		return nil, err
	}
	fetched, err := f.fetch(ctx, url, feed.Validators{}, f.Store.FeedWindow(user))
	if err == nil && fetched.Feed == nil {
		err = fault.OnField(fault.Invalid, "ics_url", "did not give a calendar: %s", fetched.Problem)
	}
	return fetched.Feed, err
}

// AddCalendar adds a calendar whose feed can be read.
func (f *Family) AddCalendar(ctx context.Context, user *models.User, in models.CalendarInput) (_ *models.Calendar, err error) {
	if in.URL, err = feedURL(in.URL); err != nil {
		return nil, err
	}
	return f.Store.CreateCalendar(ctx, user.ID, in, func() error {
		_, err := f.TryFeed(ctx, user, in.URL)
		return err
	})
}

// SetAddress stores a home address, and looks up its coordinates if they were not given.
func (f *Family) SetAddress(ctx context.Context, user *models.User, in models.AddressInput) (*models.User, error) {
	if in.Latitude == nil && in.Longitude == nil && in.Address != "" && len(in.Address) < 2000 && f.Geocoder != nil {
		asking, cancel := context.WithTimeout(ctx, mapPatience)
		defer cancel()
		switch point, err := f.locate(asking, in.Address, nil, nil); {
		case errors.Is(err, maps.ErrNotFound):
			return nil, fault.OnField(fault.Invalid, "address", "was not found on the map: check it, or give latitude and longitude")
		case err != nil && in.PlaceID == "":
			return nil, fault.New(fault.Unavailable, "The map service did not answer. Try again, or give latitude and longitude.")
		case err == nil:
			in.Latitude, in.Longitude = &point.Latitude, &point.Longitude
		}
	}
	return f.Store.SetAddress(ctx, user.ID, in)
}

// BeginGoogleSignIn returns where to send the user, and the state that they will bring back.
func (f *Family) BeginGoogleSignIn(ctx context.Context, redirectURL string, in models.SignInInput) (authURL, state string, err error) {
	if f.Google == nil {
		return "", "", errNoGoogle
	}
	state, verifier, err := f.Store.BeginSignIn(ctx, in)
	return f.Google.AuthURL(redirectURL, state, verifier), state, err
}

var errNoGoogle = fault.New(fault.Unavailable, "Google is not set up: set TEND_GOOGLE_CLIENT_ID and TEND_GOOGLE_CLIENT_SECRET.")

// FinishGoogleSignIn trades Google's code for an account.
func (f *Family) FinishGoogleSignIn(ctx context.Context, redirectURL, code, state string) (user *models.User, isNew bool, err error) {
	if f.Google == nil {
		return nil, false, errNoGoogle
	}
	var c fault.Checks
	if code, state = c.Required("code", code, 2000), c.Required("state", state, 100); c.Err() != nil {
		return nil, false, c.Err()
	}
	signIn, err := f.Store.UseSignIn(ctx, state)
	if err != nil {
		return nil, false, err
	}
	who, err := f.Google.Exchange(ctx, redirectURL, code, signIn.Verifier)
	if errors.Is(err, google.ErrBadCode) {
		return nil, false, fault.OnField(fault.Invalid, "code", "was refused by Google: sign in again")
	}
	if err != nil {
		f.Log.Warn("Google sign-in failed", "error", err)
		return nil, false, fault.New(fault.Unavailable, "Google did not answer. Sign in again.")
	}
	return f.Store.FinishSignIn(ctx, signIn, models.GoogleIdentity(who))
}
