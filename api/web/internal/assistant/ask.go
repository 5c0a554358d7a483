package assistant

import (
	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/models/assistant"
)

// reply streams an answer to the page's script.
type reply struct {
	*kit.Visit
	stream *rest.Stream
}

type replyPart struct {
	Text  string `json:"text,omitempty"`
	Error string `json:"error,omitempty"`
	Done  bool   `json:"done,omitempty"`
}

func (r *reply) Begin()            { r.stream = rest.OpenStream(r.Gin) }
func (r *reply) Token(text string) { r.stream.Send("", "", replyPart{Text: text}) }

func (r *reply) close() {
	if r.stream != nil {
		r.stream.Close()
	}
}

func (h handlers) ask(v *kit.Visit) error {
	err := v.AdmitWrite()
	if err == nil && h.limits != nil {
		err = h.limits.AllowChat(v.User)
	}
	if err != nil {
		return err
	}
	out := &reply{Visit: v}
	defer out.close()
	answer, err := h.service.Chat(v.Ctx, v.User, assistant.ChatInput{Message: new(v.Text("message")), UseMemory: v.Ticked("useMemory"), SessionID: v.OptionalText("sessionId")}, out)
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
