package llm

import (
	"cmp"
	"context"
	"io"
	"strings"
	"time"

	"github.com/sashabaranov/go-openai"

	"tend/internal/prompt"
)

// Reply is what a model said. After a failure it is as much as arrived, and its usage still counts.
type Reply struct {
	Text         string
	FinishReason string
	Usage        prompt.Usage
}

// request sets no limit on the reply's length, because servers disagree on that field's name.
func request(p prompt.Prompt) openai.ChatCompletionRequest {
	r := openai.ChatCompletionRequest{Model: p.Model.ServedAs}
	for _, m := range p.Messages {
		r.Messages = append(r.Messages, openai.ChatCompletionMessage{Role: string(m.Role), Content: m.Text})
	}
	return r
}

// Stream passes on each piece of the reply as it comes.
func (p *Provider) Stream(ctx context.Context, asked prompt.Prompt, each func(text string)) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, p.limit)
	defer cancel()
	c := call{asked: asked, began: time.Now()}
	r := request(asked)
	r.StreamOptions = &openai.StreamOptions{IncludeUsage: true}
	stream, err := p.client.CreateChatCompletionStream(ctx, r)
	if err != nil {
		return c.end(ctx, err)
	}
	defer func() { _ = stream.Close() }() // all that matters has been read
	for {
		chunk, err := stream.Recv()
		if err != nil {
			return c.end(ctx, err)
		}
		c.usage = cmp.Or(chunk.Usage, c.usage)
		for _, choice := range chunk.Choices {
			c.finishReason = cmp.Or(choice.FinishReason, c.finishReason)
			if text := choice.Delta.Content + choice.Delta.Refusal; text != "" {
				c.firstToken = cmp.Or(c.firstToken, time.Since(c.began))
				c.text.WriteString(text)
				each(text)
			}
		}
	}
}

// Complete waits for the whole reply.
func (p *Provider) Complete(ctx context.Context, asked prompt.Prompt) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, p.limit)
	defer cancel()
	c := call{asked: asked, began: time.Now()}
	answer, err := p.client.CreateChatCompletion(ctx, request(asked))
	if err != nil {
		return c.end(ctx, err)
	}
	c.usage = &answer.Usage
	if len(answer.Choices) > 0 {
		c.text.WriteString(answer.Choices[0].Message.Content)
		c.finishReason = cmp.Or(answer.Choices[0].FinishReason, openai.FinishReasonStop)
	}
	return c.end(ctx, io.EOF)
}

// call gathers a reply.
type call struct {
	asked        prompt.Prompt
	began        time.Time
	firstToken   time.Duration
	text         strings.Builder
	finishReason openai.FinishReason
	usage        *openai.Usage
}

// end takes the error that stopped the reading. Only a finish reason shows that
// the reply is whole: a stream can close cleanly before one, or break after it.
func (c *call) end(ctx context.Context, err error) (Reply, error) {
	reply, took := Reply{Text: c.text.String(), FinishReason: string(c.finishReason)}, time.Since(c.began)
	usage, counted := reported(c.usage)
	if !counted && (reply.Text != "" || !turnedAway(ctx, err)) {
		usage = prompt.Usage{In: c.asked.Tokens, Out: c.asked.Model.Count(reply.Text), Estimated: true}
	}
	usage.FirstToken, usage.Duration, usage.Failed = c.firstToken, took, reply.FinishReason == "" || reply.FinishReason == "error"
	if reply.Usage = usage; usage.Failed {
		return reply, failureOf(ctx, err)
	}
	return reply, nil
}
