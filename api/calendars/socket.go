package calendars

import (
	"context"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"
	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/internal/steady"
	"tend/models/calendars"
)

const (
	// pollEvery is how soon a change made through another process is seen.
	pollEvery = 75 * time.Millisecond
	pingEvery = 25 * time.Second
)

// hub watches the newest broadcast for all of this process's sockets, while there are any.
type hub struct {
	store    *calendars.Store
	stopping <-chan struct{}

	mutex   sync.Mutex
	sockets int
	stop    context.CancelFunc
	newest  int64
	moved   chan struct{} // closed when newest changes
}

func (h *hub) join() (leave func()) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.moved == nil {
		h.moved = make(chan struct{})
	}
	if h.sockets++; h.sockets == 1 {
		var ctx context.Context
		ctx, h.stop = context.WithCancel(context.Background())
		go h.watch(ctx)
	}
	return func() {
		h.mutex.Lock()
		defer h.mutex.Unlock()
		if h.sockets--; h.sockets == 0 {
			h.stop()
		}
	}
}

func (h *hub) watch(ctx context.Context) {
	news, stop := h.store.WatchBroadcasts()
	defer stop()
	for ctx.Err() == nil {
		var newest int64
		_ = steady.Try(func() (err error) { // a failure reads as no news, and the next look makes up for it
			newest, err = h.store.LastBroadcast(ctx)
			return err
		})
		h.mutex.Lock()
		if newest > h.newest {
			close(h.moved)
			h.newest, h.moved = newest, make(chan struct{})
		}
		h.mutex.Unlock()
		select {
		case <-news:
		case <-time.After(pollEvery):
		}
	}
}

func (h *hub) state() (newest int64, moved <-chan struct{}) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.newest, h.moved
}

func (h handlers) socket(c *gin.Context) error {
	if !strings.EqualFold(c.GetHeader("Upgrade"), "websocket") {
		return fault.New(fault.Invalid, "This route is a WebSocket.")
	}
	listener, err := h.store.Listen(c.Request.Context(), rest.User(c).ID)
	if err != nil {
		return err
	}
	// The CORS guard has checked the origin. If Accept fails, it has answered.
	if socket, _ := websocket.Accept(c.Writer, c.Request, &websocket.AcceptOptions{InsecureSkipVerify: true}); socket != nil {
		defer h.hub.join()()
		status := h.relay(socket.CloseRead(c.Request.Context()), c, socket, listener)
		_ = socket.Close(status, "") // the client may have gone
	}
	return nil
}

// relay reads membership afresh for each batch, so a removed member gets nothing more.
func (h handlers) relay(ctx context.Context, c *gin.Context, socket *websocket.Conn, listener *calendars.Listener) websocket.StatusCode {
	ping := time.NewTicker(pingEvery)
	defer ping.Stop()
	for {
		newest, moved := h.hub.state()
		if newest > listener.Heard {
			messages, err := listener.Next(ctx, newest)
			if len(messages) > 0 && h.tokens.Recheck(c, rest.LoggedIn()) != nil {
				return websocket.StatusPolicyViolation
			}
			for i := 0; i < len(messages) && err == nil; i++ {
				err = within(ctx, func(ctx context.Context) error {
					return socket.Write(ctx, websocket.MessageText, []byte(messages[i]))
				})
			}
			if err != nil {
				return websocket.StatusInternalError
			}
		}
		select {
		case <-moved:
		case <-ping.C:
			if h.tokens.Recheck(c, rest.LoggedIn()) != nil || within(ctx, socket.Ping) != nil {
				return websocket.StatusPolicyViolation
			}
		case <-ctx.Done():
			return websocket.StatusNormalClosure
		case <-h.hub.stopping:
			return websocket.StatusGoingAway
		}
	}
}

// within drops a client that has stopped reading.
func within(ctx context.Context, do func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	return do(ctx)
}
