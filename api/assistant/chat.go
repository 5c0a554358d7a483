package assistant

import (
	"encoding/json"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/outside/llm"
	"tend/models/assistant"
)

type tokenEvent struct {
	Text string `json:"text"`
}

type usageEvent struct {
	TokensIn     int         `json:"tokens_in"`
	TokensOut    int         `json:"tokens_out"`
	TokensCached int         `json:"tokens_cached"`
	Cost         json.Number `json:"cost_usd"`
	Model        string      `json:"model"`
	Estimated    bool        `json:"estimated"`
}

type doneEvent struct {
	FinishReason string `json:"finish_reason"`
}

type errorEvent struct {
	Error string   `json:"error"`
	Code  llm.Code `json:"code"`
}

// events is a Listener that writes server-sent events.
type events struct {
	request *gin.Context
	stream  *rest.Stream
}

func (e *events) Begin()            { e.stream = rest.OpenStream(e.request) }
func (e *events) Token(text string) { e.stream.Send("token", "", tokenEvent{text}) }

func (e *events) close() {
	if e.stream != nil {
		e.stream.Close()
	}
}

func (h handlers) chat(c *gin.Context) error {
	in, err := decode[assistant.ChatInput](c)
	if err != nil {
		return err
	}
	out := &events{request: c}
	defer out.close()
	answer, err := h.Chat(c.Request.Context(), rest.User(c), in, out)
	if err != nil {
		return err
	}
	if call := answer.Call; call != nil && call.TokensIn > 0 {
		out.stream.Send("usage", "", usageEvent{call.TokensIn, call.TokensOut, call.TokensCached, dollars(call.Cost), call.Model, call.Estimated})
	}
	if answer.Failure != nil {
		out.stream.Send("error", "", errorEvent{answer.Failure.Message, answer.Failure.Code})
	} else {
		out.stream.Send("done", "", doneEvent{answer.FinishReason})
	}
	return nil
}
