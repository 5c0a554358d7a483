package slack

import (
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/internal/outside/slack"
)

// Mount adds the routes for Slack over signed HTTP.
func (b *Bot) Mount(routes rest.Routes) {
	routes.POST("/slack/events", b.signed(b.serveEvent))
	routes.POST("/slack/interactions", b.signed(b.serveInteraction))
	routes.POST("/slack/commands", b.signed(b.serveCommand))
}

func (b *Bot) signed(serve func(*gin.Context, []byte) error) rest.Handler {
	return func(c *gin.Context) error {
		if b.Client == nil || b.SigningSecret == "" {
			return fault.New(fault.Unavailable, "Slack over HTTP is not set up: set TEND_SLACK_BOT_TOKEN and TEND_SLACK_SIGNING_SECRET.")
		}
		body, err := rest.Body(c, rest.BodyLimit)
		if err != nil {
			return err
		}
		if !slack.Signed(c.Request.Header, body, b.SigningSecret) {
			return fault.New(fault.Unauthenticated, "The Slack signature is wrong or more than five minutes old.")
		}
		c.Status(http.StatusOK)
		return serve(c, body)
	}
}

type challenge struct {
	Challenge string `json:"challenge"`
}

func (b *Bot) serveEvent(c *gin.Context, body []byte) error {
	envelope, err := rest.Unmarshal[slack.Envelope](body)
	switch {
	case envelope.Type == "url_verification":
		return rest.OK(c, challenge{envelope.Challenge})
	case err != nil && envelope.Type == "event_callback":
		return nil // an event of another shape; refusing it would only bring it back
	case err != nil:
		return err
	}
	return b.Event(c.Request.Context(), envelope)
}

func formOf(body []byte) (url.Values, error) {
	form, err := url.ParseQuery(string(body))
	if err != nil {
		return nil, fault.OnField(fault.Invalid, "body", "must be a URL-encoded form")
	}
	return form, nil
}

func (b *Bot) serveInteraction(c *gin.Context, body []byte) error {
	form, err := formOf(body)
	if err != nil {
		return err
	}
	press, err := rest.Unmarshal[slack.Interaction]([]byte(form.Get("payload")))
	if err != nil {
		return err
	}
	return b.Interaction(c.Request.Context(), press)
}

func (b *Bot) serveCommand(c *gin.Context, body []byte) error {
	form, err := formOf(body)
	if err != nil {
		return err
	}
	answer, err := b.Command(c.Request.Context(), slack.Command{UserID: form.Get("user_id"), Text: form.Get("text")})
	if err != nil {
		return err
	}
	return rest.OK(c, answer)
}
