package fakegoogle

import (
	"net/http"
	"slices"

	"google.golang.org/api/calendar/v3"
)

// Fault takes the place of one Calendar call.
type Fault int

// The ways in which a call fails.
const (
	RateLimit403 Fault = iota
	RateLimit429
	ServerError
	DoneThenServerError // takes effect, then answers 500
)

// Fail queues faults for the next Calendar calls, whoever makes them.
func (g *Google) Fail(faults ...Fault) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.faults = append(g.faults, faults...)
}

// Mend drops the faults still queued.
func (g *Google) Mend() {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.faults = nil
}

// Calls returns the number of Calendar calls so far, failed ones included.
func (g *Google) Calls() int {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return g.calls
}

func apiError(status int, reason, message string) answer {
	return answer{status, object{"error": object{
		"code": status, "message": message, "errors": []object{{"reason": reason, "message": message}},
	}}}
}

func (g *Google) serveCalendar(handle func(*user, *http.Request) answer) http.HandlerFunc {
	work := func(r *http.Request) answer {
		given := g.bearer(r)
		if given == nil {
			return apiError(http.StatusUnauthorized, "authError", "Invalid Credentials")
		}
		if !slices.Contains(given.scopes, calendar.CalendarEventsScope) {
			return apiError(http.StatusForbidden, "insufficientPermissions", "Insufficient Permission")
		}
		return handle(given.user, r)
	}
	return g.serve(func(r *http.Request) answer {
		g.calls++
		if len(g.faults) == 0 {
			return work(r)
		}
		fault := g.faults[0]
		g.faults = g.faults[1:]
		switch fault {
		case RateLimit403:
			return apiError(http.StatusForbidden, "rateLimitExceeded", "Rate Limit Exceeded")
		case RateLimit429:
			return apiError(http.StatusTooManyRequests, "rateLimitExceeded", "Rate Limit Exceeded")
		case DoneThenServerError:
			work(r)
		}
		return apiError(http.StatusInternalServerError, "backendError", "Backend Error")
	})
}
