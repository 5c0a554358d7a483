package eventmatch

// clue is one way to recognise an event.
type clue struct {
	key    parts                   // what must be equal
	admits func(Event, habit) bool // nil admits all
	// days, if set, is how far the event may have moved. The nearest are then paired.
	days int
	// alone: it must fit one unmatched event on each side. unique: one in the whole calendar.
	alone, unique bool
}

// nearby is under half a week, so that a weekly event is never taken for its neighbour.
const nearby = 3

// clues are in order of certainty. A driver on the wrong event is worse than
// one who is told of a cancellation, so the less is equal, the less may have moved.
var clues = []clue{
	// It is unchanged, or is a named occurrence of a series. Both outrank a UID, which may be a row number.
	{key: uid | instance | title | instant | place},
	{key: uid | instance | title, admits: func(e Event, _ habit) bool { return e.UID != "" && e.Instance != "" }},
	{key: title | instant | place, admits: listed},

	// It has its UID, and has moved or been renamed.
	{key: uid | instance | title, admits: hasUID},
	{key: uid | instance | instant, admits: hasUID},

	// It stays on its day, whatever became of its UID.
	{key: title | instant, admits: listed},
	{key: title | day | place, admits: listed, days: 1},
	{key: title | day, admits: listed, days: 1},
	{key: title | instant | place},

	// Only its UID is left, or its series has changed as a whole.
	{key: uid | instance, admits: hasUID},
	{key: uid | day, admits: both(listed, hasUID), days: 1},
	{key: uid | over, admits: both(listed, hasUID), days: nearby},

	// It was cancelled, and is back on the same day.
	{key: title | day, days: 1},

	// Only its title is left. The last of these may bring back one that is over or cancelled.
	{key: title | over, admits: both(listed, recurs), days: nearby},
	{key: title | over, admits: both(listed, lacksUID), days: nearby},
	{key: title, admits: both(coming, lacksUID), days: 7, alone: true},
	{key: title, admits: both(coming, lacksUID), days: 60, unique: true},
	{key: title, days: nearby, unique: true},

	// Only its time and place are left.
	{key: instant | place, admits: both(listed, lacksUID), alone: true},
}

func listed(e Event, _ habit) bool { return !e.Cancelled }
func coming(e Event, _ habit) bool { return !e.Cancelled && !e.Over }
func recurs(e Event, _ habit) bool { return e.Instance != "" }

// hasUID: an equal UID shows the same event. lacksUID: a different one doesn't show another.
func hasUID(e Event, uids habit) bool   { return e.UID != "" && uids != renumbers }
func lacksUID(e Event, uids habit) bool { return e.UID == "" || uids != keeps }

func both(a, b func(Event, habit) bool) func(Event, habit) bool {
	return func(e Event, uids habit) bool { return a(e, uids) && b(e, uids) }
}

// parts is a choice of an event's fields.
type parts uint8

const (
	uid parts = 1 << iota
	instance
	title
	place
	instant
	day
	over
)

// key is equal for events whose chosen parts are.
type key struct {
	parts                       parts
	uid, instance, title, place string
	instant, day                int64
	over                        bool
}

func (p parts) of(e Event) key {
	return key{
		p, only(p&uid, e.UID), only(p&instance, e.Instance), only(p&title, e.Title), only(p&place, e.Location),
		only(p&instant, e.Start.Unix()), only(p&day, dayNumber(e.Start)), only(p&over, e.Over),
	}
}

func only[T any](chosen parts, value T) (kept T) {
	if chosen != 0 {
		kept = value
	}
	return kept
}
