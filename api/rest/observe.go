package rest

import (
	"crypto/rand"
	"fmt"
	"log/slog"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"tend/internal/metrics"
)

const requestIDHeader = "X-Request-Id"

var requestIDForm = regexp.MustCompile(`^[\w.-]{1,64}$`)

// RequestID returns the ID that the response and its log line carry.
func RequestID(c *gin.Context) string { return c.Writer.Header().Get(requestIDHeader) }

// Observe gives each request an ID and one log line, and turns a panic into a
// 500. The line has the route's pattern, never the URL, which can hold secrets.
func Observe(log *slog.Logger) gin.HandlerFunc {
	return func(c *gin.Context) {
		began, id := time.Now(), c.GetHeader(requestIDHeader)
		if !requestIDForm.MatchString(id) {
			id = strings.ToLower(rand.Text()[:16])
		}
		c.Header(requestIDHeader, id)
		c.Header("Cache-Control", "no-store")
		c.Header("X-Content-Type-Options", "nosniff")
		defer func() {
			if cause := recover(); cause != nil {
				Fail(c, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
			}
			metrics.Requests.WithLabelValues(c.FullPath(), strconv.Itoa(c.Writer.Status())).Observe(time.Since(began).Seconds())
			level, attrs := slog.LevelInfo, []slog.Attr{
				slog.String("request_id", id), slog.String("method", c.Request.Method), slog.String("route", c.FullPath()),
				slog.Int("status", c.Writer.Status()), slog.Duration("took", time.Since(began).Round(10*time.Microsecond)),
			}
			if failed := c.Errors.Last(); failed != nil && c.Request.Context().Err() == nil {
				level, attrs = slog.LevelError, append(attrs, slog.String("error", failed.Error()))
			} else if c.FullPath() == "/healthz" || c.FullPath() == "/readyz" || c.FullPath() == "/metrics" {
				level = slog.LevelDebug
			}
			log.LogAttrs(c.Request.Context(), level, "request", attrs...)
		}()
		c.Next()
	}
}
