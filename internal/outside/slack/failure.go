package slack

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/slack-go/slack"

	"tend/internal/notify"
)

// failure says what an error from Slack means for the next try.
func failure(err error) error {
	if err == nil {
		return nil
	}
	if limited, ok := errors.AsType[*slack.RateLimitedError](err); ok {
		return throttled(limited.RetryAfter)
	}
	if answer, ok := errors.AsType[slack.SlackErrorResponse](err); ok {
		switch answer.Err {
		case "ratelimited", "rate_limited":
			return throttled(0)
		case "internal_error", "fatal_error", "request_timeout", "service_unavailable", "team_added_to_org", "org_login_required":
			return &notify.Failure{Verdict: notify.InDoubt, Reason: answer.Err}
		}
		return &notify.Failure{Verdict: notify.Refused, Reason: answer.Err}
	}
	if status, ok := errors.AsType[slack.StatusCodeError](err); ok {
		if status.Code == http.StatusTooManyRequests {
			return throttled(0)
		}
		return &notify.Failure{Verdict: notify.InDoubt, Reason: fmt.Sprintf("HTTP %d", status.Code)}
	}
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
		return &notify.Failure{Verdict: notify.NotSent, Reason: "could not connect"}
	}
	return &notify.Failure{Verdict: notify.InDoubt, Reason: "no clear answer"}
}

func throttled(wait time.Duration) error {
	return &notify.Failure{Verdict: notify.Throttled, Reason: "rate limited", RetryAfter: min(max(wait, time.Second), 10*time.Minute)}
}
