package messages

import (
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/internal/outside/twilio"
	"tend/models/messages"
)

const maxCallback = 64 << 10 // bytes

type answered struct {
	Changed bool `json:"changed"`
}

func (h handlers) answerNotification(c *gin.Context) error {
	in, err := rest.DecodeUpTo[messages.NotificationAnswer](c, maxCallback)
	if err != nil {
		return err
	}
	changed, err := h.store.AnswerNotification(c.Request.Context(), in)
	if err != nil {
		return err
	}
	return rest.OK(c, answered{changed})
}

// signed lets only Twilio's own requests through, and answers with TwiML.
func (h handlers) signed(serve func(*gin.Context, url.Values) (twilio.Script, error)) rest.Handler {
	return func(c *gin.Context) error {
		if h.twilio == nil || h.twilio.PublicURL == "" {
			return fault.New(fault.Unavailable, "Twilio's callbacks are not set up: they need the TEND_TWILIO_ settings and TEND_PUBLIC_URL.")
		}
		body, err := rest.Body(c, maxCallback)
		if err != nil {
			return err
		}
		form, err := url.ParseQuery(string(body))
		if err != nil || !h.twilio.Signed(c.Request, form) {
			return fault.New(fault.Unauthenticated, "The Twilio signature is wrong. It must be for an address under TEND_PUBLIC_URL.")
		}
		script, err := serve(c, form)
		if err == nil {
			c.Data(http.StatusOK, "text/xml; charset=utf-8", []byte(script.String()))
		}
		return err
	}
}

func deliveryID(c *gin.Context) int64 {
	id, _ := input.ParseID(c.Query("delivery")) // 0 finds nothing
	return id
}

func (h handlers) takeStatus(c *gin.Context, form url.Values) (twilio.Script, error) {
	sid, outcome := twilio.OutcomeIn(form)
	return twilio.Script{}, h.store.ReportPhoneOutcome(c.Request.Context(), deliveryID(c), sid, messages.PhoneOutcome(outcome))
}

func (h handlers) takeKey(c *gin.Context, form url.Values) (twilio.Script, error) {
	if form.Get("Digits") != "1" {
		return h.twilio.AskAgain("That changed nothing. Press 1 to acknowledge.", c.Request.URL.Query()), nil
	}
	done, err := h.store.AnswerCall(c.Request.Context(), deliveryID(c), messages.Channel(c.Query("channel")))
	if !done {
		return twilio.Speak("This call can no longer be answered. Open Tend."), err
	}
	return twilio.Speak("Acknowledged. Open Tend for the details."), err
}

func (h handlers) takeText(c *gin.Context, form url.Values) (twilio.Script, error) {
	say, err := h.store.AnswerText(c.Request.Context(), messages.Text{SID: form.Get("MessageSid"), From: form.Get("From"), Body: form.Get("Body")})
	return twilio.Reply(say), err
}
