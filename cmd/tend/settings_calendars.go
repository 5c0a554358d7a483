package main

import (
	"tend/activities"
	"tend/internal/outside/feed"
	"tend/internal/outside/google"
	"tend/internal/outside/maps"
)

// readCalendarServices returns the outside services of calendars. Google's maps win over the open ones.
func readCalendarServices(r *reader) *activities.CalendarServices {
	r.needs("TEND_GOOGLE_CLIENT_ID", "TEND_GOOGLE_CLIENT_SECRET")
	r.needs("TEND_GOOGLE_CLIENT_SECRET", "TEND_GOOGLE_CLIENT_ID")
	services := &activities.CalendarServices{Feeds: feed.New(read(r, "TEND_ALLOW_PRIVATE_FEEDS", false, parseSwitch))}
	if id := r.text("TEND_GOOGLE_CLIENT_ID"); id != "" {
		services.Google = google.New(google.Config{ClientID: id, ClientSecret: r.text("TEND_GOOGLE_CLIENT_SECRET"), BaseURL: read(r, "TEND_GOOGLE_URL", "", parseBaseURL)})
	}
	if url := read(r, "TEND_OSRM_URL", "", parseBaseURL); url != "" {
		services.Router = maps.NewOSRM(url)
	}
	if url := read(r, "TEND_NOMINATIM_URL", "", parseBaseURL); url != "" {
		services.Geocoder = maps.NewNominatim(url)
	}
	if key := r.text("TEND_GOOGLE_MAPS_KEY"); key != "" {
		both := maps.NewGoogle(key, read(r, "TEND_GOOGLE_MAPS_URL", "", parseBaseURL))
		services.Router, services.Geocoder = both, both
	}
	return services
}
