package ics

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/teambition/rrule-go"
)

func mustRule(t *testing.T, start, text string) *rule {
	t.Helper()
	first, err := parseStamp(start)
	require.NoError(t, err)
	r, err := parseRule(text, first)
	require.NoError(t, err, text)
	return r
}

// The rules are those of RFC 5545, 3.8.5.3. Each starts at 09:00 in New York.
// An answer ending in "…" gives the first few; otherwise it gives all.
func TestTheStandardsExamples(t *testing.T) {
	for _, c := range [][3]string{
		{"19970902", "DAILY;COUNT=10", "970902 970903 970904 970905 970906 970907 970908 970909 970910 970911"},
		{"19970902", "DAILY;INTERVAL=2", "970902 970904 970906 …"},
		{"19970902", "DAILY;INTERVAL=10;COUNT=5", "970902 970912 970922 971002 971012"},
		{"19970902", "WEEKLY;COUNT=10", "970902 970909 970916 970923 970930 971007 971014 971021 971028 971104"},
		{"19970902", "WEEKLY;INTERVAL=2;WKST=SU", "970902 970916 970930 971014 971028 971111 …"},
		{"19970902", "WEEKLY;UNTIL=19971007T000000Z;WKST=SU;BYDAY=TU,TH", "970902 970904 970909 970911 970916 970918 970923 970925 970930 971002"},
		{"19970901", "WEEKLY;INTERVAL=2;UNTIL=19971224T000000Z;WKST=SU;BYDAY=MO,WE,FR", "970901 970903 970905 970915 970917 970919 970929 971001 …"},
		{"19970902", "WEEKLY;INTERVAL=2;COUNT=8;WKST=SU;BYDAY=TU,TH", "970902 970904 970916 970918 970930 971002 971014 971016"},
		{"19970905", "MONTHLY;UNTIL=19971224T000000Z;BYDAY=1FR", "970905 971003 971107 971205"},
		{"19970907", "MONTHLY;INTERVAL=2;COUNT=10;BYDAY=1SU,-1SU", "970907 970928 971102 971130 980104 980125 980301 980329 980503 980531"},
		{"19970922", "MONTHLY;COUNT=6;BYDAY=-2MO", "970922 971020 971117 971222 980119 980216"},
		{"19970928", "MONTHLY;BYMONTHDAY=-3", "970928 971029 971128 971229 980129 980226 …"},
		{"19970930", "MONTHLY;COUNT=10;BYMONTHDAY=1,-1", "970930 971001 971031 971101 971130 971201 971231 980101 980131 980201"},
		{"19970910", "MONTHLY;INTERVAL=18;COUNT=10;BYMONTHDAY=10,11,12,13,14,15", "970910 970911 970912 970913 970914 970915 990310 990311 990312 990313"},
		{"19970902", "MONTHLY;INTERVAL=2;BYDAY=TU", "970902 970909 970916 970923 970930 971104 …"},
		{"19970610", "YEARLY;COUNT=10;BYMONTH=6,7", "970610 970710 980610 980710 990610 990710 000610 000710 010610 010710"},
		{"19970310", "YEARLY;INTERVAL=2;COUNT=10;BYMONTH=1,2,3", "970310 990110 990210 990310 010110 010210 010310 030110 030210 030310"},
		{"19970101", "YEARLY;INTERVAL=3;COUNT=10;BYYEARDAY=1,100,200", "970101 970410 970719 000101 000409 000718 030101 030410 030719 060101"},
		{"19970519", "YEARLY;BYDAY=20MO", "970519 980518 990517 …"},
		{"19970512", "YEARLY;BYWEEKNO=20;BYDAY=MO", "970512 980511 990517 …"},
		{"19970313", "YEARLY;BYMONTH=3;BYDAY=TH", "970313 970320 970327 980305 …"},
		{"19970902", "MONTHLY;BYDAY=FR;BYMONTHDAY=13\nEXDATE;TZID=America/New_York:19970902T090000", "980213 980313 981113 990813 001013 …"},
		{"19970913", "MONTHLY;BYDAY=SA;BYMONTHDAY=7,8,9,10,11,12,13", "970913 971011 971108 971213 980110 …"},
		{"19961105", "YEARLY;INTERVAL=4;BYMONTH=11;BYDAY=TU;BYMONTHDAY=2,3,4,5,6,7,8", "961105 001107 041102 …"},
		{"19970904", "MONTHLY;COUNT=3;BYDAY=TU,WE,TH;BYSETPOS=3", "970904 971007 971106"},
		{"19970929", "MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-2", "970929 971030 971127 971230 980129 980226 980330 …"},
		{"19970902", "HOURLY;INTERVAL=3;UNTIL=19970902T210000Z", "970902 970902@1200 970902@1500"},
		{"19970902", "MINUTELY;INTERVAL=90;COUNT=4", "970902 970902@1030 970902@1200 970902@1330"},
		{"19970902", "DAILY;COUNT=4;BYHOUR=9,10,11,12,13,14,15,16;BYMINUTE=0,20,40", "970902 970902@0920 970902@0940 970902@1000"},
		{"19970805", "WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=MO", "970805 970810 970819 970824"},
		{"19970805", "WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=SU", "970805 970817 970819 970831"},
		{"20070115", "MONTHLY;BYMONTHDAY=15,30;COUNT=5", "070115 070130 070215 070315 070330"},
	} {
		feed := mustRead(t, calendar(vevent("DTSTART;TZID=America/New_York:"+c[0]+"T090000", "RRULE:FREQ="+c[1])), dates("1996-01-01", "2010-01-01"))
		var got []string
		for _, o := range feed.Occurrences {
			got = append(got, strings.TrimSuffix(o.Start.In(o.Zone).Format("060102@1504"), "@0900"))
		}
		want := strings.Fields(c[2])
		if last := len(want) - 1; want[last] == "…" && len(got) > last {
			got = append(got[:last], "…")
		}
		require.Equal(t, want, got, c[1])
	}
}

func TestRulesAtTheEdgesOfTheCalendar(t *testing.T) {
	for _, c := range [][3]string{
		{"20240229", "YEARLY;COUNT=3", "2024-02-29 2028-02-29 2032-02-29"},
		{"20260131", "MONTHLY;COUNT=3", "2026-01-31 2026-03-31 2026-05-31"},
		{"20241230", "YEARLY;COUNT=3;BYWEEKNO=1;BYDAY=MO", "2024-12-30 2025-12-29 2027-01-04"},
		{"20210101", "YEARLY;COUNT=2;BYWEEKNO=53;BYDAY=FR", "2021-01-01 2027-01-01"},
		{"20260105", "MONTHLY;COUNT=5;BYDAY=MO,1FR", "2026-01-05 2026-01-12 2026-01-19 2026-01-26 2026-02-02"},
		{"19691222", "WEEKLY;INTERVAL=2;COUNT=2;X-NAME=1;BYMONTH=;", "1969-12-22 1970-01-05"},
	} {
		var got []string
		for w := range mustRule(t, c[0], "FREQ="+c[1]).between(-forever, wallOf(2040, 1, 1), newBudget()) {
			got = append(got, written(w.time(), true))
		}
		require.Equal(t, c[2], strings.Join(got, " "), c[1])
	}
}

// randomRule avoids the forms that rrule-go never finishes or reads its own way.
func randomRule(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	frequency := pick("YEARLY", "MONTHLY", "WEEKLY", "DAILY", "HOURLY", "MINUTELY")
	text := "FREQ=" + frequency + ";WKST=" + pick(weekdayCodes...) + ";INTERVAL=" + pick("1", "1", "11", "13") +
		pick("", "", ";BYMONTH=1,6,12") + pick("", "", ";BYHOUR=0,7,23") + pick("", "", ";BYMINUTE=5,30") + pick("", ";BYSECOND=0,59")
	days := []string{"", ";BYDAY=SU,WE", ";BYMONTHDAY=1,15,-1"}
	switch frequency {
	case "YEARLY":
		days = append(days, ";BYYEARDAY=1,160,-1", ";BYWEEKNO=3,24,-30;BYDAY=TU,SU", ";BYDAY=2MO,-1SA")
	case "MONTHLY":
		days = append(days, ";BYDAY=2MO,-1SA,5FR", ";BYDAY=MO,TU,FR;BYSETPOS=2,-1")
	case "HOURLY", "DAILY":
		days = append(days, ";BYSETPOS=-1")
	}
	return text + pick(days...) + ";COUNT=" + strconv.Itoa(1+random.IntN(20))
}

func TestRandomRulesAgreeWithAnotherImplementation(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5545))
	for range 1500 {
		text, start := randomRule(random), wall(random.Int64N(60*365*day)-10*365*day).time()
		last := start.AddDate(40, 0, 0)
		options, err := rrule.StrToROption(text)
		require.NoError(t, err)
		options.Dtstart, options.Until = start, last
		other, err := rrule.NewRRule(*options)
		require.NoError(t, err)

		got := []time.Time{}
		for w := range mustRule(t, start.Format("20060102T150405"), text).between(-forever, wall(last.Unix()), newBudget()) {
			got = append(got, w.time())
		}
		require.Equal(t, other.All(), got, "%s from %s", text, start)
	}
}

func TestSkippingAheadChangesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 5545))
	for range 1500 {
		text, start := randomRule(random), wall(random.Int64N(60*365*day)-30*365*day).time()
		r := mustRule(t, start.Format("20060102T150405"), text)
		all := slices.Collect(r.between(-forever, r.start+40*365*day, newBudget()))
		if len(all) == 0 {
			continue
		}
		skip := random.IntN(len(all))
		for _, r.count = range []int{r.count, 0} {
			require.Equal(t, all[skip:], slices.Collect(r.between(all[skip], all[len(all)-1], newBudget())), "%s from %s", text, start)
		}
	}
}

func repeated(n int, lines ...string) string {
	var events []string
	for i := range n {
		events = append(events, vevent(append(lines, fmt.Sprint("UID:", i))...))
	}
	return strings.Join(events, "\n")
}

func TestTheLimitOnOccurrences(t *testing.T) {
	read := func(rule string) (Feed, error) {
		return Read(t.Context(), []byte(calendar(vevent("DTSTART:20260101T000000Z", "RRULE:"+rule))), year2026)
	}
	feed, err := read("FREQ=MINUTELY;COUNT=20000")
	require.NoError(t, err)
	require.Equal(t, MaxOccurrences, len(feed.Occurrences))
	for _, rule := range []string{"FREQ=MINUTELY;COUNT=20001", "FREQ=SECONDLY"} {
		feed, err = read(rule)
		require.ErrorContains(t, err, "20,000")
		require.Zero(t, feed)
	}
}

func TestRulesThatGiveNothingLeaveTheFeedReadable(t *testing.T) {
	good := vevent("DTSTART:20260523T170000Z", "SUMMARY:Game")
	for _, rule := range []string{
		"SECONDLY;BYMONTH=2;BYMONTHDAY=30", "SECONDLY;BYSETPOS=2", "SECONDLY;INTERVAL=2;BYSECOND=1", "SECONDLY;COUNT=100000000",
		"DAILY;BYMONTH=4;BYMONTHDAY=31;COUNT=5", "YEARLY;BYMONTH=2;BYMONTHDAY=30", "YEARLY;INTERVAL=2000000000", "HOURLY;INTERVAL=24;BYHOUR=3",
	} {
		feed := mustRead(t, calendar(repeated(200, "DTSTART:19900101T000000Z", "RRULE:FREQ="+rule), good), year2026)
		require.Equal(t, []string{"05-23 17:00 0s Game"}, agenda(feed), rule)
		require.Empty(t, feed.Warnings, rule)
	}
}

func TestSeriesThatBeganLongAgo(t *testing.T) {
	feed := mustRead(t, calendar(repeated(2000, "DTSTART:00010101T090000Z", "RRULE:FREQ=DAILY")), dates("2026-05-23", "2026-05-24"))
	require.Equal(t, 2000, len(feed.Occurrences))

	// Counted second by second since 1970, it ends three seconds into the window.
	count := year2026.From.Unix() + 3
	feed = mustRead(t, calendar(vevent("DTSTART:19700101T000000Z", fmt.Sprint("RRULE:FREQ=SECONDLY;COUNT=", count))), year2026)
	require.Len(t, feed.Occurrences, 3)
}

func TestCostlyRulesAreGivenUp(t *testing.T) {
	costly := []string{"SUMMARY:Noise", "DTSTART:20260101T000000Z", "RRULE:FREQ=SECONDLY", "EXRULE:FREQ=SECONDLY"}
	feed := mustRead(t, calendar(repeated(1, costly...), vevent("DTSTART:20260523T170000Z", "RRULE:FREQ=DAILY;COUNT=2")), year2026)
	require.Len(t, feed.Occurrences, 2)
	require.Equal(t, []string{`Skipped "Noise": its repeat rule takes too long to work out.`}, feed.Warnings)
	require.Len(t, feed.Skipped, 1)

	_, err := Read(t.Context(), []byte(calendar(repeated(5000, "DTSTART:20250101T000000Z", "RRULE:FREQ=SECONDLY;INTERVAL=2;BYSECOND=1"))), year2026)
	require.Equal(t, errCostlyFeed, err)
}
