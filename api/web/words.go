package web

import (
	"fmt"
	"html/template"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"tend/internal/civil"
	"tend/internal/dosing"
)

// clockLayout has a space that does not break.
const clockLayout = "3:04\u00a0PM"

var wordFuncs = template.FuncMap{"count": count, "date": dateAs, "words": words, "quantity": dosing.Quantity, "join": strings.Join, "split": strings.Fields}

// count writes "1 dose" or "2 doses".
func count(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return strconv.Itoa(n) + " " + thing
}

func dateAs(layout string, day civil.Date) string { return day.At(0, time.UTC).Format(layout) }

// words turns "waters_breaking" into "Waters breaking".
func words(code string) string {
	first, size := utf8.DecodeRuneInString(code)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + strings.ReplaceAll(code[size:], "_", " ")
}

// span writes "45 s" or "3 min 20 s".
func span(d time.Duration) string {
	switch seconds := int(d.Round(time.Second).Seconds()); {
	case seconds < 120:
		return fmt.Sprintf("%d s", seconds)
	case seconds%60 == 0 || seconds > 600:
		return fmt.Sprintf("%d min", seconds/60)
	default:
		return fmt.Sprintf("%d min %d s", seconds/60, seconds%60)
	}
}

// Today is the visitor's date.
func (v *visit) Today() civil.Date { return v.Store.Today(v.User) }

// Clock writes a time of day in the visitor's zone.
func (v *visit) Clock(t time.Time) string { return t.In(v.User.Zone()).Format(clockLayout) }

// Span adds the days if there is more than one.
func (v *visit) Span(from, to time.Time) string {
	layout, zone := clockLayout, v.User.Zone()
	if civil.DateOf(from, zone) != civil.DateOf(to, zone) {
		layout = "Mon 2 Jan, " + clockLayout
	}
	return from.In(zone).Format(layout) + " to " + to.In(zone).Format(layout)
}

// When adds the date to a time that is not today.
func (v *visit) When(t time.Time) string {
	if civil.DateOf(t, v.User.Zone()) == v.Today() {
		return v.Clock(t)
	}
	return t.In(v.User.Zone()).Format("Mon 2 Jan, " + clockLayout)
}

// Dated has the year too, for a record that is kept.
func (v *visit) Dated(t time.Time) string {
	return t.In(v.User.Zone()).Format("2 Jan 2006, " + clockLayout)
}

// Ago is exact to the minute for the last two hours.
func (v *visit) Ago(t time.Time) string {
	switch age := v.Store.Now().Sub(t); {
	case age < time.Minute:
		return "just now"
	case age < 2*time.Hour:
		return fmt.Sprintf("%d min ago", int(age.Minutes()))
	default:
		return v.When(t)
	}
}
