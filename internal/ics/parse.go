package ics

import (
	"errors"
	"regexp"
	"strings"
)

var (
	errEmpty       = errors.New("the feed is empty: it holds no calendar")
	errCutOff      = errors.New("the calendar was cut off before its end")
	errNotCalendar = errors.New("this is not a calendar feed: look for a link marked iCal, ICS or Subscribe")
	errWebPage     = errors.New("this is a web page, perhaps a login page, not a calendar feed: look for a link marked iCal, ICS or Subscribe")
	errLoginPage   = errors.New("this is a login page, not a calendar feed: use a subscription link that works without signing in")

	pageStart = regexp.MustCompile(`(?i)^\s*<(!doctype html|html)`)
	pageTag   = regexp.MustCompile(`(?i)<(!doctype html|html|head|body|form|script|meta|title|div|p|h1|a)[\s>]`)
	loginSign = regexp.MustCompile(`(?i)type=["']?password|<title>[^<]*\b(log|sign)[ -]?(in|on)\b`)

	// Only these are kept, so attachments and guest lists take no memory.
	usedProperties = vocabulary(`UID SEQUENCE LAST-MODIFIED STATUS SUMMARY DESCRIPTION LOCATION GEO X-APPLE-STRUCTURED-LOCATION
		DTSTART DTEND DURATION RRULE EXRULE RDATE EXDATE RECURRENCE-ID TZID TZOFFSETFROM TZOFFSETTO NAME X-WR-CALNAME X-WR-TIMEZONE`)
)

// document is the parts of one or more calendars that Tend reads.
type document struct {
	header        component
	events, zones []*component
}

// parser does not nest: a missing END costs one component, not all that follow.
type parser struct {
	document
	calendars, unended int
	open               *component // a child of the calendar
	inner              *component // a child of open, such as an alarm
	stray              component  // properties that stand in no component
}

func parse(text string) (*document, error) {
	if pageStart.MatchString(text) {
		return nil, notCalendar(text)
	}
	var p parser
	for line := range strings.SplitSeq(text, "\n") {
		switch property := parseProperty(line); {
		case property.name == "BEGIN":
			p.begin(strings.ToUpper(property.value))
		case property.name == "END":
			p.end(strings.ToUpper(property.value))
		case usedProperties[property.name]:
			p.add(property)
		}
	}
	if p.calendars == 0 {
		return nil, notCalendar(text)
	}
	if p.unended > 0 || p.open != nil {
		return nil, errCutOff
	}
	return &p.document, nil
}

func (p *parser) begin(name string) {
	switch {
	case name == "VCALENDAR":
		p.calendars++
		p.unended++
	case p.open != nil && name != "VEVENT" && name != "VTIMEZONE" && name != "VTODO":
		p.inner = &component{name: name}
		if p.open.name == "VTIMEZONE" {
			p.open.children = append(p.open.children, p.inner)
		}
	default:
		p.open, p.inner = &component{name: name, incomplete: true}, nil
		p.stray.properties = nil
		switch name {
		case "VEVENT":
			p.events = append(p.events, p.open)
		case "VTIMEZONE":
			p.zones = append(p.zones, p.open)
		}
	}
}

func (p *parser) end(name string) {
	switch {
	case strings.HasPrefix(name, "VCALENDAR"): // servers append to the last line, a cache's comment for one
		p.unended = max(0, p.unended-1)
		p.open, p.inner = nil, nil
	case p.open != nil && p.open.name == name:
		p.open.incomplete = false
		p.open, p.inner = nil, nil
	case p.inner != nil && p.inner.name == name:
		p.inner = nil
	case name == "VEVENT" && len(p.stray.properties) > 0:
		p.events = append(p.events, &component{properties: p.stray.properties, incomplete: true})
		p.stray.properties = nil
	}
}

func (p *parser) add(line property) {
	target := &p.stray
	switch {
	case p.inner != nil:
		target = p.inner
	case p.open != nil:
		target = p.open
	case line.name == "NAME" || strings.HasPrefix(line.name, "X-WR-"):
		target = &p.header
	}
	target.properties = append(target.properties, line)
}

func notCalendar(text string) error {
	text = strings.TrimSpace(text)
	head := text[:min(len(text), 100_000)]
	switch {
	case text == "":
		return errEmpty
	case strings.HasPrefix("BEGIN:VCALENDAR", strings.ToUpper(head)):
		return errCutOff
	case loginSign.MatchString(head):
		return errLoginPage
	case pageTag.MatchString(head):
		return errWebPage
	}
	return errNotCalendar
}
