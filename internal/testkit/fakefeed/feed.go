// Package fakefeed is a team's calendar feed on loopback, which a test changes as a coach would. It keeps its
// events in memory.
package fakefeed

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"
)

// Event lasts 90 minutes. More holds further lines.
type Event struct {
	UID, Title string
	Start      time.Time
	More       string
}

// AtThePark gives an event a place and an early arrival.
const AtThePark = "LOCATION:Riverside Park\nGEO:41.9;-87.6\nDESCRIPTION:Arrive 15 minutes early. Bring water bottle."

// Feed answers conditional requests.
type Feed struct {
	URL string

	mutex              sync.Mutex
	status             int
	body               string
	fetches, unchanged int
}

// Start serves the events until the test ends.
func Start(t testing.TB, events ...Event) *Feed {
	f := &Feed{}
	f.Set(events...)
	server := httptest.NewServer(f)
	t.Cleanup(server.Close)
	f.URL = server.URL + "/team.ics?secret=hunter2"
	return f
}

// Text writes events as a feed.
func Text(events ...Event) string {
	var out strings.Builder
	out.WriteString("BEGIN:VCALENDAR\nX-WR-CALNAME:Tigers\n")
	const form = "20060102T150405Z"
	for _, e := range events {
		fmt.Fprintf(&out, "BEGIN:VEVENT\nUID:%s\nSUMMARY:%s\n%s\n", e.UID, e.Title, e.More)
		if !e.Start.IsZero() {
			fmt.Fprintf(&out, "DTSTART:%s\nDTEND:%s\n", e.Start.UTC().Format(form), e.Start.Add(90*time.Minute).UTC().Format(form))
		}
		out.WriteString("END:VEVENT\n")
	}
	return out.String() + "END:VCALENDAR\n"
}

// Set replaces the events.
func (f *Feed) Set(events ...Event) { f.Answer(http.StatusOK, Text(events...)) }

// Answer makes the feed answer anything.
func (f *Feed) Answer(status int, body string) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.status, f.body = status, body
}

// Fetches returns the number of requests, and of those answered 304.
func (f *Feed) Fetches() (all, unchanged int) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.fetches, f.unchanged
}

func (f *Feed) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.fetches++
	tag := fmt.Sprintf(`"%.8x"`, sha256.Sum256([]byte(f.body)))
	if w.Header().Set("ETag", tag); f.status == http.StatusOK && r.Header.Get("If-None-Match") == tag {
		f.unchanged++
		w.WriteHeader(http.StatusNotModified)
		return
	}
	w.WriteHeader(f.status)
	_, _ = w.Write([]byte(f.body))
}
