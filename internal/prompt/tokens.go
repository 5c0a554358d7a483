package prompt

import (
	"strings"
	"sync"
	"time"

	"github.com/tiktoken-go/tokenizer/codec"
)

// Each vocabulary takes several megabytes, so it is built when first needed.
var (
	o200k  = sync.OnceValue(codec.NewO200kBase)
	cl100k = sync.OnceValue(codec.NewCl100kBase)
)

// The chat format wraps each message in a role and markers, and opens the reply with more.
const (
	perMessage = 4
	perPrompt  = 3
)

// Count returns the tokens in a text. For a model that is not OpenAI's, it is an estimate.
func (m Model) Count(text string) int {
	vocabulary := o200k
	if m.ServedAs == "gpt-4" || strings.HasPrefix(m.ServedAs, "gpt-4-") || strings.HasPrefix(m.ServedAs, "gpt-3.5") {
		vocabulary = cl100k
	}
	n, err := vocabulary().Count(text)
	if err != nil {
		return len(text) // no token is shorter than a byte
	}
	return n
}

// Role says who speaks a message.
type Role string

const (
	System    Role = "system"
	User      Role = "user"
	Assistant Role = "assistant"
)

// Message is one part of a prompt.
type Message struct {
	Role Role
	Text string
}

// Prompt is a request to a model, and its size in tokens.
type Prompt struct {
	Model    Model
	Messages []Message
	Tokens   int
}

// Inputs is texts to embed, and their size in tokens.
type Inputs struct {
	Model  Model
	Texts  []string
	Tokens int
}

// maxInput is in characters. Small embedding models read only 512 tokens.
const maxInput = 1000

// ToEmbed cuts texts to a length that embedding models take.
func ToEmbed(model Model, texts ...string) Inputs {
	in := Inputs{Model: model}
	for _, text := range texts {
		text = clip(text, maxInput)
		in.Texts, in.Tokens = append(in.Texts, text), in.Tokens+model.Count(text)
	}
	return in
}

func clip(text string, characters int) string {
	if letters := []rune(text); len(letters) > characters {
		return string(letters[:characters]) + "…"
	}
	return text
}

// Usage is what one call to a model took.
type Usage struct {
	In, Cached, Out int  // tokens; Cached is part of In
	Estimated       bool // the provider gave no count, so these are Tend's own
	Failed          bool
	FirstToken      time.Duration // zero if none was streamed
	Duration        time.Duration
}
