package cases

import (
	"cmp"
	"slices"
	"time"

	"tend/api/web/internal/kit"
	"tend/internal/labor"
	"tend/models/cases"
)

// These keep a handover to one page of A4 or Letter.
const (
	handoverContractions = 10
	handoverReports      = 8
	handoverAlerts       = 10
	handoverNote         = 140 // characters
	handoverName         = 60
)

type handoverView struct {
	*kit.Visit
	Case  *cases.Case
	Name  string
	Facts []fact

	Contractions    []timedContraction // newest first
	Reports         []logLine
	Alerts          []alertGroup
	MoreAlerts      []string // the names of those that have no row
	Timed, Reported int      // how many there are in all
}

type fact struct{ Name, Value string }

type timedContraction struct {
	Start            time.Time
	Interval, Length string
}

// alertGroup is the alerts of one name and state, so that repeats don't push another off the page.
type alertGroup struct {
	alertRow // the latest
	Count    int
	First    time.Time
}

func (h handlers) showHandover(v *kit.Visit) error {
	found, err := h.store.Handover(v.Ctx, v.User, v.Param("id"))
	if err != nil {
		return err
	}
	view := handoverView{Visit: v, Case: found.Case, Name: labor.Clip(found.Case.Name(), handoverName), Timed: len(found.Contractions), Reported: len(found.Reports)}
	if view.Facts, err = h.factsOf(v, found); err != nil {
		return err
	}
	for end := len(found.Contractions); end > 0 && len(view.Contractions) < handoverContractions; end-- {
		r := rhythmOf(v, found.Contractions[:end])
		view.Contractions = append(view.Contractions, timedContraction{found.Contractions[end-1].Start, r.Interval, r.Length})
	}
	for _, report := range found.Reports[:min(len(found.Reports), handoverReports)] {
		view.Reports = append(view.Reports, reportLine(report.Read()).clipped(handoverNote))
	}
	groups := groupAlerts(found.Alerts)
	view.Alerts = groups[:min(len(groups), handoverAlerts)]
	for _, group := range groups[len(view.Alerts):] {
		if !slices.Contains(view.MoreAlerts, group.Name) {
			view.MoreAlerts = append(view.MoreAlerts, group.Name)
		}
	}
	return v.Show("handover", view)
}

func (h handlers) factsOf(v *kit.Visit, found cases.Handover) (facts []fact, err error) {
	c := found.Case
	add := func(name, value string) {
		if value != "" {
			facts = append(facts, fact{name, labor.Clip(value, handoverName)})
		}
	}
	if c.Claimed() {
		names, err := h.store.MidwifeNames(v.Ctx, []string{*c.MidwifeID})
		if err != nil {
			return nil, err
		}
		add("Midwife", names[*c.MidwifeID])
	}
	if found.Contacts.MidwifePhone != "" {
		add("Midwife's phone", found.Contacts.MidwifePhone+" "+found.Contacts.MidwifeName)
	}
	add("Her phone", c.Flags.Phone)
	add("Due", dueInWords(v, c))
	if len(found.Contractions) > 0 {
		add("First contraction timed", v.Dated(found.Contractions[0].Start))
	}
	for _, report := range slices.Backward(found.Reports) {
		if kind := labor.Sign(report.Read().Payload.Kind); report.Type == labor.LaborEvent && kind == labor.WatersBreaking {
			add("Waters reported broken", v.Dated(report.HappenedAt))
			break
		}
	}
	if c.Flags.Labor.Active {
		add("Marked in labor", v.Dated(c.Flags.Labor.At))
	}
	if c.Flags.Postpartum.Active {
		add("Marked postpartum", v.Dated(c.Flags.Postpartum.At))
	}
	if c.LastEntryAt != nil {
		add("Her last entry", v.Dated(*c.LastEntryAt))
	}
	return facts, nil
}

// groupAlerts returns the gravest first, and of those the latest.
func groupAlerts(alerts []*cases.Alert) (groups []alertGroup) {
	for _, a := range slices.SortedStableFunc(slices.Values(alerts), func(a, b *cases.Alert) int { return b.TriggerAt.Compare(a.TriggerAt) }) {
		row := alertRow{Alert: a, Name: labor.Alert{Code: a.Code, Sign: a.Sign}.Name()}
		i := slices.IndexFunc(groups, func(g alertGroup) bool {
			return g.Name == row.Name && g.Severity == a.Severity && g.Resolved == a.Resolved
		})
		if i < 0 {
			i, groups = len(groups), append(groups, alertGroup{alertRow: row})
		}
		groups[i].Count, groups[i].First = groups[i].Count+1, a.TriggerAt
	}
	slices.SortStableFunc(groups, func(a, b alertGroup) int {
		return cmp.Or(cmp.Compare(slices.Index(severities, b.Severity), slices.Index(severities, a.Severity)), cmp.Compare(b.urgency(), a.urgency()))
	})
	return groups
}
