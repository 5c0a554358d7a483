package rest

import (
	"encoding/json"
	"net/http"
	"sync"
	"time"

	"github.com/gin-gonic/gin"
)

const (
	// keepAlive is the longest silence on a stream, so that proxies leave it open.
	keepAlive = 10 * time.Second
	// writeLimit drops a client that has stopped reading.
	writeLimit = 30 * time.Second
)

// Stream is a response of server-sent events. When its client goes, the request's context ends.
type Stream struct {
	writer gin.ResponseWriter
	mutex  sync.Mutex
	ticker *time.Timer
	closed bool
}

// OpenStream starts the response. The handler must close the stream before it returns.
func OpenStream(c *gin.Context) *Stream {
	c.Header("Content-Type", "text/event-stream")
	c.Header("X-Accel-Buffering", "no") // or nginx holds the events back
	c.Writer.Flush()
	s := &Stream{writer: c.Writer}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.ticker = time.AfterFunc(keepAlive, func() { s.write(": keep-alive\n\n") })
	return s
}

// Send writes one event at once. Its name and ID are optional.
func (s *Stream) Send(name, id string, data any) {
	text, err := json.Marshal(data)
	if err != nil {
		panic(err) // views always encode
	}
	frame := "data: " + string(text) + "\n\n"
	if id != "" {
		frame = "id: " + id + "\n" + frame
	}
	if name != "" {
		frame = "event: " + name + "\n" + frame
	}
	s.write(frame)
}

func (s *Stream) write(frame string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.closed {
		return
	}
	// A failed write cancels the request's context, which is what handlers watch.
	_ = http.NewResponseController(s.writer).SetWriteDeadline(time.Now().Add(writeLimit))
	_, _ = s.writer.WriteString(frame)
	s.writer.Flush()
	s.ticker.Reset(keepAlive)
}

// Close stops the keep-alives.
func (s *Stream) Close() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.closed = true
	s.ticker.Stop()
	_ = http.NewResponseController(s.writer).SetWriteDeadline(time.Time{}) // the connection may serve again
}
