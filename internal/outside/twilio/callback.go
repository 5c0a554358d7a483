package twilio

import (
	"cmp"
	"encoding/xml"
	"net/http"
	"net/url"
	"strconv"

	twilio "github.com/twilio/twilio-go/client"

	"tend/internal/notify"
	"tend/internal/phone"
)

// Twilio calls these paths of Tend's.
const (
	StatusPath = "/twilio/status"
	KeysPath   = "/twilio/keys"
	TextsPath  = "/twilio/messages"
)

// Outcome is what became of a text or a call.
type Outcome struct {
	Failure *notify.Failure // nil if it arrived, or still may
	Pending bool
}

func outcomeOf(status string, errorCode int) Outcome {
	switch status {
	case "delivered", "read", "completed":
		return Outcome{}
	case "undelivered", "failed", "canceled", "busy", "no-answer":
		return Outcome{Failure: refusal(status, errorCode)}
	}
	return Outcome{Pending: true}
}

// OutcomeIn reads a status callback's form.
func OutcomeIn(form url.Values) (sid string, outcome Outcome) {
	code, _ := strconv.Atoi(form.Get("ErrorCode"))
	return cmp.Or(form.Get("MessageSid"), form.Get("CallSid")), outcomeOf(cmp.Or(form.Get("MessageStatus"), form.Get("CallStatus")), code)
}

// Signed reports whether a request is Twilio's. The signature covers the URL that Twilio was given, which a proxy may have changed.
func (c *Client) Signed(r *http.Request, form url.Values) bool {
	params := map[string]string{}
	for name := range form {
		params[name] = form.Get(name)
	}
	validator := twilio.NewRequestValidator(c.AuthToken)
	return validator.Validate(c.PublicURL+r.URL.RequestURI(), params, r.Header.Get("X-Twilio-Signature"))
}

// Script is TwiML: what Twilio is to do with a call or a text.
type Script struct {
	XMLName xml.Name `xml:"Response"`
	Gather  *gather
	Say     []say
	Message string `xml:",omitempty"`
}

type gather struct {
	Action    string `xml:"action,attr"`
	NumDigits int    `xml:"numDigits,attr"`
	Timeout   int    `xml:"timeout,attr"`
	Say       say
}

type say struct {
	Text string `xml:",chardata"`
	Loop int    `xml:"loop,attr,omitempty"`
}

func (s Script) String() string {
	text, _ := xml.Marshal(s) // it holds only text and numbers
	return string(text)
}

// Speak says something, and hangs up.
func Speak(speech string) Script { return Script{Say: []say{{Text: speech}}} }

// AskAgain says something, and waits for another key.
func (c *Client) AskAgain(speech string, about url.Values) Script {
	return Script{Gather: &gather{Action: c.callback(KeysPath, about), NumDigits: 1, Timeout: 10, Say: say{Text: speech}}}
}

// Reply answers a text, or with no words, does nothing.
func Reply(text string) Script { return Script{Message: phone.Plain(text)} }
