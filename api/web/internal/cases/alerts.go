package cases

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strings"

	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/internal/labor"
	"tend/models/cases"
)

// severities are in rising order.
var severities = []labor.Severity{labor.Info, labor.Warning, labor.Urgent}

// alertRow is an alert in words.
type alertRow struct {
	*cases.Alert
	Name    string
	Explain labor.Explain
	// When and Back are for a midwife's page: the time in her zone, and where its buttons return to.
	When, Back string
}

// Finding leaves out the advice, which is the woman's.
func (a alertRow) Finding() string { return strings.TrimSuffix(a.Explain.Summary, a.Explain.Advice) }

// urgency is highest for what most needs a midwife: by severity, and then by whether anyone has answered.
func (a alertRow) urgency() int {
	if a.Resolved {
		return 0
	}
	n := 1 + 2*slices.Index(severities, a.Severity)
	if !a.Acknowledged {
		n++
	}
	return n
}

// alerts returns all that fit the filter, the most urgent first. Its limit is the size of one read.
func (h handlers) alerts(v *kit.Visit, actor cases.Actor, filter cases.AlertFilter) (rows []alertRow, err error) {
	for more := true; more; {
		var alerts []*cases.Alert
		if alerts, more, err = h.store.Alerts(v.Ctx, actor, filter); err != nil {
			return nil, err
		}
		for _, a := range alerts {
			var payload labor.AlertPayload
			if err := json.Unmarshal([]byte(a.Event.Payload), &payload); err != nil {
				return nil, err
			}
			row := alertRow{Alert: a, Name: labor.Alert{Code: a.Code, Sign: a.Sign}.Name(), Explain: payload.Explain}
			if actor.Midwife != nil {
				row.When = v.When(a.TriggerAt)
			}
			rows, filter.Before = append(rows, row), a.Seq
		}
	}
	slices.SortStableFunc(rows, func(a, b alertRow) int { return cmp.Compare(b.urgency(), a.urgency()) })
	return rows, nil
}

// resolveView asks before an urgent alert is resolved. It is a page, so it asks without scripts too.
type resolveView struct {
	*kit.Visit
	Case  *cases.Case
	Alert alertRow
}

func (h handlers) answerAlert(v *kit.Visit) error {
	var checks fault.Checks
	answer := fault.OneOf(&checks, "answer", v.Text("answer"), labor.AlertAck, labor.AlertResolve)
	if err := checks.Err(); err != nil {
		return err
	}
	found, err := h.store.Case(v.Ctx, asMidwife(v), v.Param("id"))
	if err != nil {
		return err
	}
	if answer == labor.AlertResolve && !v.Ticked("sure") {
		open, err := h.alerts(v, asMidwife(v), cases.AlertFilter{CaseID: found.ID, OnlyActive: true, Before: math.MaxInt64, Limit: rowsPerRead})
		if err != nil {
			return err
		}
		if i := slices.IndexFunc(open, func(a alertRow) bool { return strings.EqualFold(a.ID, v.Param("part")) && a.Severity == labor.Urgent }); i >= 0 {
			open[i].Back = v.CameFrom(casePath(v))
			return v.Show("resolve", resolveView{v, found, open[i]})
		}
	}
	_, err = h.store.AnswerAlert(v.Ctx, v.User, found.ID, v.Param("part"), answer)
	return v.Finish(err, v.CameFrom(casePath(v)), found.Name()+": paging for this alert has stopped.")
}
