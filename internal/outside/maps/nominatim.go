package maps

import (
	"context"
	"net/url"
	"strings"
	"time"

	"golang.org/x/time/rate"
)

const nominatim service = "nominatim"

// Nominatim is a Geocoder that uses OpenStreetMap's data. Each value keeps to the
// public server's limit of one request a second, so a process should have only one.
type Nominatim struct {
	baseURL string
	pace    *rate.Limiter
}

// NewNominatim takes the URL under which /search lies.
func NewNominatim(baseURL string) *Nominatim {
	return &Nominatim{strings.TrimRight(baseURL, "/"), rate.NewLimiter(rate.Every(time.Second), 1)}
}

// Locate waits its turn, and fails at once if that would come after the deadline.
func (n *Nominatim) Locate(ctx context.Context, address string) (Point, error) {
	if strings.TrimSpace(address) == "" {
		return Point{}, ErrNotFound
	}
	if err := n.awaitTurn(ctx); err != nil {
		return Point{}, err
	}
	var places []struct {
		Lat float64 `json:"lat,string"`
		Lon float64 `json:"lon,string"`
	}
	query := url.Values{"q": {address}, "format": {"jsonv2"}, "limit": {"1"}}
	if err := nominatim.ask(ctx, request{url: n.baseURL + "/search?" + query.Encode()}, &places); err != nil {
		return Point{}, err
	}
	if len(places) == 0 {
		return Point{}, ErrNotFound
	}
	at := Point{places[0].Lat, places[0].Lon}
	if !at.valid() || at == (Point{}) {
		return Point{}, nominatim.unclear()
	}
	return at, nil
}

func (n *Nominatim) awaitTurn(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	switch err := n.pace.Wait(ctx); {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return nominatim.unanswered(ctx.Err())
	}
	return nominatim.failed("too many look-ups are waiting")
}
