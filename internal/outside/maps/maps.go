// Package maps finds places and drive times through Google, OSRM and Nominatim. It caches nothing. It talks
// only to the configured services, and touches no database.
//
// Its errors are safe to log: they hold no address, coordinates, key or URL.
package maps

import (
	"context"
	"errors"
	"math"
	"time"
)

// ErrNotFound means that there is no such place, or no route: asking again won't help.
// Any other error may pass.
var ErrNotFound = errors.New("no such place or route")

// Point is a place on Earth, in degrees.
type Point struct{ Latitude, Longitude float64 }

// valid is false for NaN too.
func (p Point) valid() bool {
	return math.Abs(p.Latitude) <= 90 && math.Abs(p.Longitude) <= 180
}

// Router says how long a drive takes.
type Router interface {
	Name() string
	// KnowsTraffic reports whether the answer depends on when one leaves, and when one asks.
	KnowsTraffic() bool
	Drive(ctx context.Context, from, to Point, leave time.Time) (time.Duration, error)
}

// Geocoder finds the best match for an address.
type Geocoder interface {
	Locate(ctx context.Context, address string) (Point, error)
}
