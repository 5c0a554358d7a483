package cases

import (
	"fmt"
	"slices"
	"time"

	"tend/internal/labor"
)

// volume is some events, and the bytes of their payloads.
type volume struct{ Events, Bytes int64 }

func (v volume) plus(more volume) volume { return volume{v.Events + more.Events, v.Bytes + more.Bytes} }

func (v volume) within(limit volume) bool { return v.Events <= limit.Events && v.Bytes <= limit.Bytes }

func (v volume) String() string { return fmt.Sprintf("%d events or %d MB", v.Events, v.Bytes>>20) }

// Three days of one contraction every two minutes come to 4,320 events and 100 KB.
var (
	// caseLimit holds for the woman and for the midwives apart, so that neither can use up the other's.
	caseLimit = volume{20_000, 4 << 20}
	// addressLimit is a day's, for all the unclaimed cases at an address.
	addressLimit = volume{40_000, 8 << 20}
	// caseFloor is every case's own, whatever strangers at its address have sent.
	caseFloor = volume{200, 16 << 10}
)

// A case has room for an alert while fewer than maxWaiting wait for an answer.
// Past that or any other limit, it has room while fewer than maxWaitingOfKind of that kind do.
const (
	maxWaiting       = 200
	maxWaitingOfKind = 5
	// waitsFor is how long a claimed case's alert counts, so that a later danger pages afresh.
	waitsFor = time.Hour
)

type alertKind struct {
	Code     labor.Code
	Sign     labor.Sign
	Severity labor.Severity // so that warnings leave room for the same sign when it is urgent
}

// caseRoom is what one sync may still add to a case.
type caseRoom struct {
	edit    *caseEdit
	source  labor.Source
	address string // its digest; empty when it does not count

	inCase, atAddress volume
	waiting           []alertKind // nil until it is needed
}

func (e *caseEdit) roomOf(source labor.Source, address string) (room *caseRoom, err error) {
	room = &caseRoom{edit: e, source: source}
	err = e.DB.Raw("SELECT events, bytes FROM case_volumes WHERE case_id = ? AND source = ?", e.ID, source).Scan(&room.inCase).Error
	if err != nil || e.Claimed() || address == "" {
		return room, err
	}
	room.address = e.store.hashAddress(address)
	use, err := e.holdAddress(room.address)
	room.atAddress = volume{use.Events, use.Bytes}
	return room, err
}

// lacking names the limit that one more event would break, if any.
func (r *caseRoom) lacking(bytes int) string {
	next := volume{1, int64(bytes)}
	switch inCase := r.inCase.plus(next); {
	case !inCase.within(caseLimit):
		return fmt.Sprintf("this case has reached its limit of %v; it still takes reports of a danger", caseLimit)
	case r.address != "" && !inCase.within(caseFloor) && !r.atAddress.plus(next).within(addressLimit):
		return fmt.Sprintf("this network address has reached its limit of %v a day for cases with no midwife; "+
			"the case still takes reports of a danger, and everything once a midwife claims it", addressLimit)
	}
	return ""
}

// isCrowded reports whether the case lives on its floor, which leaves little room for alerts.
func (r *caseRoom) isCrowded() bool { return r.address != "" && !r.atAddress.within(addressLimit) }

func (r *caseRoom) count(bytes int) {
	next := volume{1, int64(bytes)}
	r.inCase, r.atAddress = r.inCase.plus(next), r.atAddress.plus(next)
}

// admit counts an event, or refuses it. A danger that does not fit is shortened.
func (r *caseRoom) admit(in *incoming) error {
	lack, alerts := r.lacking(len(in.payload)), r.edit.wanted(labor.ReportedSigns(in.Event))
	if len(alerts) == 0 && lack != "" {
		in.refuse(ReasonLimit, lack)
		return nil
	}
	if len(alerts) > 0 {
		if fits, err := r.takeAlerts(lack != "" || r.isCrowded(), alerts...); err != nil {
			return err
		} else if !fits {
			in.refuse(ReasonLimit, fmt.Sprintf("this case has reached its limit of %d unanswered alerts of this kind: "+
				"phone your midwife or emergency services now", maxWaitingOfKind))
			return nil
		}
	}
	if lack != "" {
		in.shorten([]byte(in.payload))
	}
	r.count(len(in.payload))
	return nil
}

// takeAlerts counts alerts that stand or fall together, if there is room for any of them.
func (r *caseRoom) takeAlerts(full bool, alerts ...labor.Alert) (bool, error) {
	if err := r.loadWaiting(); err != nil {
		return false, err
	}
	if (full || len(r.waiting) >= maxWaiting) && !slices.ContainsFunc(alerts, r.hasRoomForKind) {
		return false, nil
	}
	for _, a := range alerts {
		r.waiting = append(r.waiting, alertKind{a.Code, a.Sign, a.Severity})
	}
	return true, nil
}

func (r *caseRoom) hasRoomForKind(a labor.Alert) bool {
	n := 0
	for _, kind := range r.waiting {
		if kind == (alertKind{a.Code, a.Sign, a.Severity}) {
			n++
		}
	}
	return n < maxWaitingOfKind
}

func (r *caseRoom) loadWaiting() error {
	if r.waiting != nil {
		return nil
	}
	r.waiting = []alertKind{}
	query := r.edit.DB.Table("alerts a").Select("a.code, a.sign, a.severity").Where("a.case_id = ? AND NOT a.resolved AND NOT a.acknowledged", r.edit.ID)
	if r.edit.Claimed() {
		query = query.Joins("JOIN case_events e ON e.seq = a.seq").Where("e.server_ts > ?", r.edit.Now.Add(-waitsFor))
	}
	return query.Find(&r.waiting).Error
}

func volumeOf(events []*CaseEvent) (v volume) {
	for _, event := range events {
		v = v.plus(volume{1, int64(len(event.Payload))})
	}
	return v
}

// spend records what the sync has added, its alerts included.
func (r *caseRoom) spend(added volume) error {
	if added.Events == 0 {
		return nil
	}
	err := r.edit.DB.Exec(`INSERT INTO case_volumes (case_id, source, events, bytes) VALUES (?, ?, ?, ?) ON CONFLICT (case_id, source)
		DO UPDATE SET events = case_volumes.events + excluded.events, bytes = case_volumes.bytes + excluded.bytes`, r.edit.ID, r.source, added.Events, added.Bytes).Error
	if err != nil || r.address == "" {
		return err
	}
	return r.edit.chargeAddress(r.address, r.edit.ID, added)
}
