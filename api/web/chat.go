package web

import (
	"crypto/rand"
	"time"

	"tend/api/assistant"
	"tend/api/rest"
	"tend/internal/prompt"
	"tend/models"
)

const (
	conversationCookie = "tend_chat"
	conversationLasts  = 24 * time.Hour
	factsShown         = 100
)

type chatPage struct {
	*visit
	Available  bool
	Session    string
	Turns      []prompt.Turn
	Facts      []*models.Memory
	MoreFacts  int
	SharesCare bool
}

func chat(v *visit) error {
	page := chatPage{visit: v, Available: v.LLM != nil, Session: v.cookie(v.c.Request, conversationCookie)}
	if page.Session == "" {
		page.Session = v.Store.Now().UTC().Format("session-20060102-150405-") + rand.Text()[:4]
		v.setCookie(conversationCookie, page.Session, conversationLasts)
	}
	profile, err := v.Store.AssistantProfile(v.ctx, v.User.ID)
	if err != nil {
		return err
	}
	if page.Turns, err = v.Store.Conversation(v.ctx, v.User.ID, page.Session); err != nil {
		return err
	}
	facts, total, err := v.Store.Facts(v.ctx, v.User.ID, models.Page{Number: 1, Size: factsShown})
	if err != nil {
		return err
	}
	page.Facts, page.MoreFacts, page.SharesCare = facts, total-len(facts), profile.CareContext
	return v.show("chat", page)
}

// reply streams an answer to the page's script.
type reply struct {
	*visit
	stream *rest.Stream
}

type replyPart struct {
	Text  string `json:"text,omitempty"`
	Error string `json:"error,omitempty"`
	Done  bool   `json:"done,omitempty"`
}

func (r *reply) Begin()            { r.stream = rest.OpenStream(r.c) }
func (r *reply) Token(text string) { r.stream.Send("", "", replyPart{Text: text}) }

func (r *reply) close() {
	if r.stream != nil {
		r.stream.Close()
	}
}

func ask(v *visit) error {
	err := v.admitWrite()
	if err == nil && v.Limits != nil {
		err = v.Limits.AllowChat(v.User)
	}
	if err != nil {
		return err
	}
	out := &reply{visit: v}
	defer out.close()
	helper := &assistant.Assistant{Store: v.Store, Provider: v.LLM, Log: v.Log, Stopping: v.Stopping}
	answer, err := helper.Chat(v.ctx, v.User, models.ChatInput{Message: new(v.text("message")), UseMemory: v.ticked("useMemory"), SessionID: v.given("sessionId")}, out)
	if err != nil {
		return err
	}
	last := replyPart{Done: true}
	if answer.Failure != nil {
		last.Error = answer.Failure.Message
	}
	out.stream.Send("", "", last)
	return nil
}

func newConversation(v *visit) error {
	v.dropCookie(conversationCookie)
	return v.redirect("/chat")
}

func shareCare(v *visit) error {
	return v.done(v.Store.SetCareContext(v.ctx, v.User.ID, v.ticked("care_context")), "/chat", "Your choice is saved.")
}

var forgetFact = withID("Fact", func(v *visit, id int64) error {
	return v.done(v.Store.EraseFact(v.ctx, v.User.ID, id), "/chat", "That is forgotten, with the messages it came from.")
})

func forgetAll(v *visit) error {
	if err := v.confirmed(); err != nil {
		return err
	}
	return v.done(v.Store.EraseMemory(v.ctx, v.User.ID), "/chat", "Everything is forgotten.")
}
