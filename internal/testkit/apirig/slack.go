package apirig

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tend/api/rest"
	slackbot "tend/api/slack"
	"tend/internal/input"
	"tend/internal/outside/slack"
	"tend/internal/testkit/fakeslack"
)

// SlackRig has the bot, over signed HTTP. Ann is known to Slack by her address only.
type SlackRig struct {
	*Rig
	Slack *fakeslack.Slack
	Ann   Person
}

// NewSlack is New with a workspace.
func NewSlack(t testing.TB) *SlackRig {
	s := &SlackRig{Slack: fakeslack.Start(t)}
	s.Rig = New(t, func(r *Rig) {
		r.Config.Bot = &slackbot.Bot{Client: slack.New(s.Slack.Config()), SigningSecret: fakeslack.SigningSecret}
	})
	s.Slack.RequestURL, s.Ann = s.URL, s.Patient("ann")
	s.Slack.AddMember("UANN", "Ann@example.com")
	return s
}

// MessagesAt does what the workflows would do at a time of the first day, and returns Ann's messages.
func (s *SlackRig) MessagesAt(clock string) []fakeslack.Message {
	s.At("2026-05-23T" + clock + ":00-05:00")
	for _, id := range s.ids("SELECT id FROM doses") {
		s.AdvanceDose(id)
	}
	sender := s.Activities().Messages
	for _, id := range s.ids("SELECT id FROM deliveries ORDER BY id") {
		_, err := sender.AttemptDelivery(s.T.Context(), id)
		require.NoError(s.T, err)
	}
	return s.Slack.Messages("UANN")
}

func (s *SlackRig) ids(query string) []int64 {
	return rest.Map(s.DB.Column(query), func(id string) int64 {
		n, err := input.ParseID(id)
		require.NoError(s.T, err)
		return n
	})
}
