package rest

import (
	"maps"
	"net/netip"
	"strconv"
	"sync"
	"time"

	"github.com/gin-gonic/gin"

	"tend/internal/fault"
	"tend/models/accounts"
)

const (
	premiumFactor = 10
	// The calendars contract's limits for callers with no token, and for any one second.
	anonymousPerMinute = 10
	burstPerSecond     = 20

	spentQuotaKey = "tend.quota"
)

// Limits counts requests in fixed windows, for each caller and surface. The
// counts are this process's own: they guard capacity, not secrets.
type Limits struct {
	Max     int
	ChatMax int // chat has a count of its own
	Window  time.Duration
	Now     func() time.Time

	mutex   sync.Mutex
	quotas  map[string]quota
	sweptAt time.Time
}

type quota struct {
	limit, used int
	window      time.Duration
	resetAt     time.Time
}

// Check counts a request, sets the X-RateLimit headers, and refuses one too many.
func (l *Limits) Check(c *gin.Context) error {
	surface := surfaceOf(c)
	if surface == SurfaceOther {
		return nil
	}
	scope, limit := string(surface), l.Max
	if c.FullPath() == "/api/v1/chat" {
		scope, limit = "chat", l.ChatMax
	}
	key, window, burst := scope+" "+ClientNetwork(c), l.Window, burstPerSecond
	if user := User(c); user != nil {
		key = scope + " " + user.ID
		if user.Tier == accounts.TierPremium {
			limit, burst = limit*premiumFactor, burst*premiumFactor
		}
	} else if caseID := callerOf(c).caseID; caseID != "" {
		key = "case " + caseID
	} else if surface == SurfaceCalendars {
		limit, window = anonymousPerMinute, time.Minute
	}
	q := l.spend(key, limit, window)
	c.Header("X-RateLimit-Limit", strconv.Itoa(q.limit))
	c.Header("X-RateLimit-Remaining", strconv.Itoa(max(0, q.limit-q.used)))
	c.Header("X-RateLimit-Reset", strconv.FormatInt(q.resetAt.Add(time.Second-1).Unix(), 10))
	c.Header("X-RateLimit-Window", strconv.FormatFloat(q.window.Seconds(), 'f', -1, 64))
	message := "Rate limit exceeded."
	if surface == SurfaceCalendars {
		message = "Too many requests."
		if q.used <= q.limit {
			q = l.spend("burst "+key, burst, time.Second)
		}
	}
	if q.used <= q.limit {
		return nil
	}
	c.Set(spentQuotaKey, q)
	return &fault.Error{Code: fault.RateLimited, Message: message, RetryAfter: q.resetAt.Sub(l.Now())}
}

// Allow counts a request that Check does not see, and refuses one too many.
func (l *Limits) Allow(key string, limit int, window time.Duration) error {
	if q := l.spend(key, limit, window); q.used > q.limit {
		return &fault.Error{Code: fault.RateLimited, Message: "Too many requests.", RetryAfter: q.resetAt.Sub(l.Now())}
	}
	return nil
}

// AllowChat counts a chat from the web pages against the same limit as one from the API.
func (l *Limits) AllowChat(user *accounts.User) error {
	limit := l.ChatMax
	if user.Tier == accounts.TierPremium {
		limit *= premiumFactor
	}
	return l.Allow("chat "+user.ID, limit, l.Window)
}

func (l *Limits) spend(key string, limit int, window time.Duration) quota {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	now := l.Now()
	if l.quotas == nil {
		l.quotas = map[string]quota{}
	}
	if now.Sub(l.sweptAt) > time.Minute {
		maps.DeleteFunc(l.quotas, func(_ string, q quota) bool { return !q.resetAt.After(now) })
		l.sweptAt = now
	}
	q := l.quotas[key]
	if !q.resetAt.After(now) {
		q = quota{window: window, resetAt: now.Add(window)}
	}
	q.limit = limit
	q.used++
	l.quotas[key] = q
	return q
}

// ClientNetwork is the caller's address, or for IPv6 its /64, all of which one household holds.
func ClientNetwork(c *gin.Context) string {
	address, err := netip.ParseAddr(c.ClientIP())
	if err != nil || !address.Unmap().Is6() {
		return c.ClientIP()
	}
	return netip.PrefixFrom(address, 64).Masked().String()
}
