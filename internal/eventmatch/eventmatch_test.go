package eventmatch

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// at reads "3" as 17:00 three days from today, and "3@18" as an hour later.
func at(text string) time.Time {
	days, hour := 0, 17
	_, _ = fmt.Sscanf(text, "%d@%d", &days, &hour) // the hour is optional
	return time.Date(2026, 12, 18+days, hour, 0, 0, 0, time.UTC)
}

// read takes events apart by commas, each "UID[/instance] title start [place]". A UID of "-" is none.
// A leading "x" marks a cancelled event, and "?" an unreadable one.
func read(notation string) (fetch Fetch) {
	for text := range strings.SplitSeq(notation, ",") {
		fields, list := strings.Fields(text), &fetch.Events
		if marked := map[string]*[]Event{"x": &fetch.Cancelled, "?": &fetch.Unreadable}[fields[0]]; marked != nil {
			fields, list = fields[1:], marked
		}
		e := Event{Title: fields[1], Start: at(fields[2]), Location: strings.Join(fields[3:], " "), Cancelled: list == &fetch.Cancelled}
		e.UID, e.Instance, _ = strings.Cut(strings.TrimPrefix(fields[0], "-"), "/")
		e.Over = e.Start.Before(at("0@0"))
		*list = append(*list, e)
	}
	return fetch
}

func TestWhatBecomesOfEachEvent(t *testing.T) {
	// Each case is the stored events, the fetched ones, and what becomes of each stored one: its start, "gone" or "left" as it is.
	for name, c := range map[string][3]string{
		"moved and renamed":               {"a A 3, b B 5", "a Z 90, b B 5", "90 5"},
		"titles swapped":                  {"a A 3, b B 5", "a B 3, b A 5", "3 5"},
		"times swapped":                   {"a A 3, b B 5", "b B 3, a A 5", "5 3"},
		"another takes its title":         {"a Game 3@10", "a Final 3@10, b Game 3@14", "3@10"},
		"moved to a cancelled one's time": {"a P 3, x b P 5", "a P 5", "5 left"},
		"replaced by a new event":         {"a P 3, b P 10, c C 20", "d P 4, b P 10, c C 20", "gone 10 20"},

		"row numbers, one dropped":            {"1 A 3, 2 B 5, 3 C 7", "1 B 5, 2 C 7", "gone 5 7"},
		"row numbers, one over":               {"1 A -1, 2 B 5, 3 C 7", "1 B 5, 2 C 7", "left 5 7"},
		"row numbers, one added":              {"1 A 3, 2 B 5", "1 Party 2, 2 A 3, 3 B 5", "3 5"},
		"row numbers, one dropped, one added": {"1 A 3, 2 B 5, 3 C 7", "1 B 5, 2 Z 6, 3 C 7", "gone 5 7"},
		"row numbers, one dropped, one moved": {"1 P 3, 2 P 10, 3 P 17", "1 P 10@18, 2 P 17", "gone 10@18 17"},
		"row numbers, one time":               {"1 P 3 East, 2 P 3 West", "1 P 3 West", "gone 3"},
		"row numbers, the last moved":         {"1 A 3, 2 B 5", "1 B 5@18", "gone 5@18"},

		"this and following":        {"s/3 P 3, s/10 P 10, s/17 P 17", "s/3 P 3, t/10 P 10@18, t/17 P 17@18", "3 10@18 17@18"},
		"the following, a day on":   {"s/3 P 3, s/10 P 10, s/17 P 17", "s/3 P 3, t/11 P 11, t/18 P 18", "3 11 18"},
		"both weekdays":             {"s/3 P 3, s/5 P 5, s/10 P 10, s/12 P 12", "s/4 P 4@18, s/6 P 6@18, s/11 P 11@18", "4@18 6@18 11@18 gone"},
		"Sunday to Monday":          {"s/2 P 2, s/9 P 9, s/16 P 16", "s/3 P 3, s/10 P 10, s/17 P 17", "3 10 17"},
		"a new time, also past":     {"s/-4 P -4, s/3 P 3", "s/a P -4@18, s/b P 3@18", "-4@18 3@18"},
		"starting afresh":           {"s/-1 P -1, s/6 P 6", "s/2 P 2, s/9 P 9", "left 9"},
		"occurrences swapped":       {"s/3 P 3, s/10 P 10", "s/10 P 3, s/3 P 10", "10 3"},
		"one removed, one far away": {"s/3 P 3, s/10 P 10", "s/10 P 10, s/17 P 17", "gone 10"},

		"a UID made from the start": {"a17 A 3, b B 5", "a18 A 3@18, b B 5", "3@18 5"},
		"the same, to another day":  {"a3 A 3, b B 5", "a4 A 4, b B 5", "4 5"},
		"no UID, beside one":        {"- P 3, - P 10, b B 5", "- P 4, - P 10, b B 5", "4 10 5"},
		"a shared UID":              {"g G 3, g G 10", "g G 4, g G 10", "4 10"},
		"a shared UID, another":     {"g A 3, g B 10", "g B 10, g Z 20", "gone 10"},

		"new UIDs, two moved":            {"a P 3, b P 10", "c P 4, d P 11", "4 11"},
		"new UIDs, one moved, one added": {"a P 3, b P 10", "c P 4, d P 10, e P 17", "4 10"},
		"new UIDs, a double-header":      {"a G 3@10, b G 3@13", "c G 3@12, d G 3@15", "3@12 3@15"},
		"new UIDs, back later":           {"x a A 3", "b A 3@18", "3@18"},
		"new UIDs, rained out":           {"a A -1, b B 4", "c A 2, d B 4", "2 4"},
		"new UIDs, the next of many":     {"a P -1, b P 6", "c P 2, d P 6", "left 6"},
		"new UIDs, an unrelated one":     {"a P 3, b P 10", "c P 10, d P 30", "gone 10"},
		"new UIDs, the last of many":     {"a P -4, b P 3", "c P -4, d P 30", "-4 gone"},
		"new UIDs, its own title":        {"a A 3, b B 10", "c B 10, d A 30", "30 10"},
		"new UIDs, a season later":       {"a P 3", "b P 80", "gone"},
		"new UIDs, renamed":              {"a A 3 Park", "b Z 3 Park", "3"},

		"unreadable":                     {"a P 3, b P 5, c C 7", "? a P 0, c C 7", "left gone 7"},
		"unreadable, with a new UID":     {"a A 3, b B 5, c C 7", "? d A 0, e C 7", "left gone 7"},
		"another that is unreadable":     {"a P 3, c C 7", "? d P 0, c C 7", "gone 7"},
		"an unreadable series":           {"s/3 P 3, s/10 P 10", "? s P 0", "left left"},
		"an unreadable change":           {"s/3 P 3, s/10 P 10, s/17 P 17", "s/3 P 3, ? s/10 P 0", "3 left gone"},
		"over and cancelled":             {"a A -1, b B -2, c C 4", "x a A 0, c C 4", "gone left 4"},
		"over, cancelled with a new UID": {"a P -1, b P -8", "x c P -1", "gone left"},
		"over, in a cancelled series":    {"s/-4 P -4, s/3 P 3", "x s P -4", "left gone"},
	} {
		before, fetch := read(c[0]), read(c[1])
		stored := append(before.Events, before.Cancelled...)
		outcome, fates := Match(stored, fetch), slices.Repeat([]string{"left"}, len(stored))
		for _, s := range outcome.Gone {
			fates[s] = "gone"
		}
		for f, s := range outcome.Matches {
			if start := fetch.Events[f].Start; s >= 0 {
				fates[s] = strings.TrimSuffix(fmt.Sprint(dayNumber(start)-dayNumber(at("0")), "@", start.Hour()), "@17")
			}
		}
		assert.Equal(t, c[2], strings.Join(fates, " "), name)
	}
}

// labellings are the ways that feeds make a UID from an event's own number, its row and its start.
var labellings = map[string]func(id, row int, start time.Time) string{
	"stable":      func(id, _ int, _ time.Time) string { return strconv.Itoa(id) },
	"row numbers": func(_, row int, _ time.Time) string { return strconv.Itoa(row) },
	"by start":    func(_, _ int, start time.Time) string { return start.String() },
	"always new":  func(int, int, time.Time) string { return strconv.Itoa(rand.Int()) },
	"shared":      func(int, int, time.Time) string { return "team" },
	"none":        func(int, int, time.Time) string { return "" },
}

func TestDropsAndMovesWithinADayAreFollowedWhateverTheUIDs(t *testing.T) {
	for name, label := range labellings {
		for seed := range uint64(200) {
			random := rand.New(rand.NewPCG(seed, 1))
			var stored, fetched []Event
			var want Outcome
			for id := range 30 {
				e := Event{Title: []string{"Practice", "Game"}[random.IntN(2)], Start: at("1").AddDate(0, 0, id)}
				e.UID = label(id, id, e.Start)
				stored = append(stored, e)
				switch fate := random.IntN(5); {
				case id == 29: // one that is unchanged shows what became of the UIDs
				case fate == 0:
					want.Gone = append(want.Gone, id)
					continue
				case fate == 1:
					e.Start = e.Start.Add(time.Duration(random.IntN(12)-6) * time.Hour)
				}
				e.UID = label(id, len(fetched), e.Start)
				fetched, want.Matches = append(fetched, e), append(want.Matches, id)
			}
			require.Equal(t, want, Match(stored, Fetch{Events: fetched}), "%s, seed %d", name, seed)
		}
	}
}

// BenchmarkMatch has events of one title, with new UIDs, that all move by a day.
func BenchmarkMatch(b *testing.B) {
	for _, n := range []int{2000, 20_000} {
		var stored, fetched []Event
		for i := range n {
			stored = append(stored, Event{UID: fmt.Sprint("a", i), Title: "Practice", Start: at("1").AddDate(0, 0, 7*i)})
			fetched = append(fetched, Event{UID: fmt.Sprint("b", i), Title: "Practice", Start: at("2").AddDate(0, 0, 7*i)})
		}
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			for b.Loop() {
				Match(stored, Fetch{Events: fetched[1:]})
			}
		})
	}
}
