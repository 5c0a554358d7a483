package assistant

import (
	"context"
	"errors"

	"tend/internal/fault"
	"tend/internal/outside/llm"
	"tend/internal/prompt"
	"tend/models/accounts"
	"tend/models/assistant"
)

var errNoProvider = fault.New(fault.Unavailable, "The assistant is not set up. Whoever runs Tend must set TEND_LLM_URL.")

// Listener hears an answer as it is made.
type Listener interface {
	// Begin comes once, when the message has been accepted.
	Begin()
	// Token is the next piece of the reply.
	Token(text string)
}

// Answer is how a chat ended.
type Answer struct {
	Call         *assistant.ModelCall // nil if none was made
	FinishReason string
	Failure      *llm.Failure // nil if the reply is whole
}

// Chat answers one message. An error means that it was refused, and the listener
// has heard nothing. Ending ctx cancels the call, which is still metered.
func (a *Service) Chat(ctx context.Context, user *accounts.User, in assistant.ChatInput, listener Listener) (Answer, error) {
	turn, err := a.Store.NewTurn(user.ID, in)
	if err != nil {
		return Answer{}, err
	}
	if a.Provider == nil {
		return Answer{}, errNoProvider
	}
	model := a.Store.Offered().Chat(turn.Model)
	if err := prompt.CheckLength(model, turn.Message); err != nil {
		listener.Begin()
		return Answer{Failure: &llm.Failure{Code: llm.ContextTooLong, Message: "Please say it in fewer words: " + err.Error() + "."}}, nil
	}
	asked := prompt.Chat(model, turn.Message, a.contextFor(ctx, user, turn))
	call, err := a.Store.StartTurn(ctx, turn, asked)
	if err != nil {
		return Answer{}, err
	}
	listener.Begin()
	reply, err := a.stream(ctx, asked, listener)
	answer := Answer{Call: call, FinishReason: reply.FinishReason}
	if failure, failed := errors.AsType[*llm.Failure](err); failed {
		if answer.Failure = failure; failure.Code != llm.Internal {
			a.Log.Warn("the provider gave no whole answer", "call", call.ID, "reason", failure)
		}
	}
	if err := a.Store.EndTurn(ctx, turn, call, reply.Text, reply.Usage); err != nil {
		if !fault.Is(err, fault.NotFound) { // unless the account was erased meanwhile
			a.Log.Error("the end of a chat was not recorded", "call", call.ID, "error", err)
		}
		return Answer{Failure: &llm.Failure{Code: llm.Internal, Message: "The answer could not be recorded."}}, nil
	}
	return answer, nil
}

func (a *Service) stream(ctx context.Context, asked prompt.Prompt, listener Listener) (llm.Reply, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-a.Stopping:
			cancel()
		case <-ctx.Done():
		}
	}()
	return a.Provider.Stream(ctx, asked, listener.Token)
}
