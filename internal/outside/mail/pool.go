package mail

import (
	"context"
	"slices"
	"sync"
	"time"
)

const (
	// maxConnections is what Exchange Online allows one mailbox.
	maxConnections = 3
	// maxIdle is short, because other Tend processes share the server's allowance.
	maxIdle = 2 * time.Second
	// timeToSend is kept back from a deadline: a mail that begins at the last moment would end in doubt.
	timeToSend = 5 * time.Second
)

// rank is a mail's place in the queue. The lowest goes first.
type rank int

const (
	urgent rank = iota
	turnedAway
	ordinary
)

// pool gives out turns to use a connection, and keeps connections between turns.
type pool struct {
	mutex   sync.Mutex
	busy    int // turns under way
	barred  int // turns that the server would not allow; forgotten when the crowd is gone
	waiting [ordinary + 1][]chan struct{}
	idle    []*connection
}

// enter waits for a turn, and reports whether it came in time. If so, leave must follow.
func (p *pool) enter(ctx context.Context, rank rank) bool {
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline.Add(-min(timeToSend, time.Until(deadline)/2)))
		defer cancel()
	}
	turn := make(chan struct{})
	p.mutex.Lock()
	p.waiting[rank] = append(p.waiting[rank], turn)
	p.admit()
	p.mutex.Unlock()
	select {
	case <-turn:
		return true
	case <-ctx.Done():
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	i := slices.Index(p.waiting[rank], turn)
	if i >= 0 {
		p.waiting[rank] = slices.Delete(p.waiting[rank], i, i+1)
	}
	return i < 0
}

func (p *pool) admit() {
	for rank := range p.waiting {
		for len(p.waiting[rank]) > 0 && p.busy < maxConnections-p.barred {
			close(p.waiting[rank][0])
			p.waiting[rank] = p.waiting[rank][1:]
			p.busy++
		}
	}
}

func (p *pool) leave() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.busy--
	if p.admit(); p.busy == 0 && len(p.idle) == 0 {
		p.barred = 0
	}
}

// narrow is for a turn that the server refused. It reports whether there is another connection to wait for.
func (p *pool) narrow() bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	others := p.busy - 1 + len(p.idle)
	if others > 0 {
		p.barred = max(p.barred, maxConnections-others)
	}
	return others > 0
}

// reuse returns an idle connection, or nil.
func (p *pool) reuse() *connection {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.idle) == 0 {
		return nil
	}
	c := p.idle[len(p.idle)-1]
	p.idle = p.idle[:len(p.idle)-1]
	c.expiry.Stop()
	return c
}

func (p *pool) keep(c *connection) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, c)
	c.expiry = time.AfterFunc(maxIdle, func() {
		if p.forget(c) {
			c.quit()
		}
	})
}

// forget reports whether c was still idle.
func (p *pool) forget(c *connection) bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	i := slices.Index(p.idle, c)
	if i >= 0 {
		p.idle = slices.Delete(p.idle, i, i+1)
	}
	if p.busy == 0 && len(p.idle) == 0 {
		p.barred = 0
	}
	return i >= 0
}
