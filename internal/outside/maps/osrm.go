package maps

import (
	"context"
	"fmt"
	"strings"
	"time"
)

const osrm service = "osrm"

// Without a radius, in metres, OSRM moves a place outside its map to the nearest
// road it knows, however far, and answers for the wrong trip.
const osrmOptions = "overview=false&radiuses=5000%3B5000"

// OSRM is a Router that uses an Open Source Routing Machine with a car profile.
type OSRM struct{ baseURL string }

// NewOSRM takes the URL under which /route lies.
func NewOSRM(baseURL string) *OSRM { return &OSRM{strings.TrimRight(baseURL, "/")} }

// Name is "osrm".
func (*OSRM) Name() string { return string(osrm) }

// KnowsTraffic is false.
func (*OSRM) KnowsTraffic() bool { return false }

// Drive gives the time on empty roads, to the second.
func (o *OSRM) Drive(ctx context.Context, from, to Point, _ time.Time) (time.Duration, error) {
	if !from.valid() || !to.valid() {
		return 0, ErrNotFound
	}
	url := fmt.Sprintf("%s/route/v1/driving/%f,%f;%f,%f?%s",
		o.baseURL, from.Longitude, from.Latitude, to.Longitude, to.Latitude, osrmOptions)
	var answer struct {
		Code   string
		Routes []struct{ Duration float64 }
	}
	err := osrm.ask(ctx, request{url: url}, &answer)
	switch {
	case answer.Code == "NoRoute" || answer.Code == "NoSegment":
		return 0, ErrNotFound
	case err != nil:
		return 0, err
	case answer.Code != "Ok" || len(answer.Routes) == 0 || answer.Routes[0].Duration < 0:
		return 0, osrm.unclear()
	}
	return time.Duration(answer.Routes[0].Duration * float64(time.Second)).Round(time.Second), nil
}
