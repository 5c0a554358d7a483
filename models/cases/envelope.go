package cases

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"tend/internal/civil"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/internal/jsonshape"
	"tend/internal/labor"
)

const (
	// maxPayloadDepth keeps an answer under 64 levels, where some JSON parsers stop.
	maxPayloadDepth = 32
	// maxEchoedID is in bytes. A receipt repeats no more of a wrong event_id.
	maxEchoedID = 200
)

type envelope struct {
	EventID  input.Numeral   `json:"event_id"`
	CaseID   string          `json:"case_id"`
	Type     labor.Type      `json:"type"`
	TS       string          `json:"ts"`
	PayloadV input.Numeral   `json:"payload_v"`
	Payload  json.RawMessage `json:"payload"`
}

// incoming is one event of a batch.
type incoming struct {
	*Receipt
	labor.Event
	caseID, ts, payload string
	sent                time.Time
	rawPayload          []byte
}

func (in *incoming) refuse(reason Reason, message string) { in.Reason, in.Message = reason, message }

// read checks all that can be checked without the case.
func (in *incoming) read(raw json.RawMessage, actor Actor) {
	var e envelope
	shape := json.Unmarshal(raw, &e) // a field of the wrong type leaves the others read
	in.EventID, in.caseID = string(e.EventID[:min(len(e.EventID), maxEchoedID)]), cmp.Or(strings.ToLower(e.CaseID), actor.CaseID)
	id, idErr := uuid.Parse(in.EventID)
	if idErr != nil { // it is refused, but must be known if it comes again
		id = uuid.NewSHA1(uuid.NameSpaceOID, raw)
	}
	in.ID, in.Type, in.Source, in.rawPayload = id.String(), e.Type, actor.source(), e.Payload
	switch {
	case idErr != nil:
		in.refuse(ReasonEventID, "event_id must be a UUID")
	case uuid.Validate(in.caseID) != nil || actor.Midwife == nil && in.caseID != actor.CaseID:
		in.refuse(ReasonScope, outOfScope)
	case !e.Type.Known():
		in.refuse(ReasonUnknownType, "type is not one that Tend knows")
	case !e.Type.WritableBy(actor.source()):
		in.refuse(ReasonForbiddenType, "type is not one that this token may write")
	default:
		if wrong, ok := fault.TypeMismatchIn(shape); ok {
			in.refuse(ReasonPayload, wrong.MustNotBe("").Message)
		} else if err := cmp.Or(in.readContent(e), shape); err != nil {
			in.refuse(ReasonPayload, err.Error())
		}
	}
}

func (in *incoming) readContent(e envelope) (err error) {
	if in.sent, err = time.Parse(time.RFC3339, e.TS); err != nil { // unlike ParseInstant, it takes any year
		if in.sent, err = civil.ParseInstant(e.TS); err != nil {
			return errors.New("ts " + err.Error())
		}
	}
	if in.ts = e.TS; !isPlainTS(in.ts) {
		in.ts = in.sent.UTC().Format(time.RFC3339Nano)
	}
	if !slices.Contains([]input.Numeral{"", "1", "1.0"}, e.PayloadV) {
		return errors.New("payload_v must be 1")
	}
	payload := bytes.NewBufferString("{}")
	if len(e.Payload) > 0 && string(e.Payload) != "null" {
		payload.Reset()
		if err := json.Compact(payload, e.Payload); err != nil {
			return err
		}
	}
	return in.readPayload(payload.Bytes())
}

// readPayload does not refuse a danger for its size.
func (in *incoming) readPayload(raw []byte) (err error) {
	depth, _ := jsonshape.Measure(raw)
	tooDeep := depth > maxPayloadDepth
	if tooDeep {
		err = fmt.Errorf("payload must be nested at most %d deep", maxPayloadDepth)
	} else {
		in.Payload, err = labor.ReadPayload(in.Type, raw)
	}
	if err == nil {
		in.payload = string(raw)
	} else if (tooDeep || len(raw) > labor.MaxPayload || in.Payload.NoteIsTooLong()) && in.shorten(raw) {
		return nil
	}
	return err
}

// shorten cuts the event down to the danger that it reports, and says whether it reports one.
func (in *incoming) shorten(payload []byte) bool {
	short, danger := labor.ReadDanger(in.Type, payload)
	if danger = danger && len(labor.ReportedSigns(labor.Event{Type: in.Type, Source: in.Source, Payload: short})) > 0; danger {
		in.Payload, in.payload = short, short.Short()
	}
	return danger
}

var plainTS = regexp.MustCompile(`^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,14})?Z$`)

// isPlainTS reports whether a valid time is in UTC, and written as every client reads it.
func isPlainTS(ts string) bool { return plainTS.MatchString(ts) && !strings.HasPrefix(ts, "0000") }

// RelayedTS is the event's ts for a client. If that could not read it, it is the time that the rules use.
func (e *CaseEvent) RelayedTS() string {
	if isPlainTS(e.TS) {
		return e.TS
	}
	return e.HappenedAt.UTC().Format(time.RFC3339Nano)
}

// RelayedPayload is the event's payload for a client. One payload that a client
// can't parse would stop all its syncs, so of such a one it gets the fields that Tend knows.
func (e *CaseEvent) RelayedPayload() json.RawMessage {
	stored := []byte(e.Payload)
	if depth, _ := jsonshape.Measure(stored); depth <= maxPayloadDepth && jsonshape.Portable(stored) {
		return stored
	}
	var known labor.Payload
	_ = json.Unmarshal(stored, &known) // it was read before it was stored
	return json.RawMessage(known.Short())
}
