package kit

import (
	"slices"

	"tend/internal/outside/webpush"
	"tend/models/accounts"
	"tend/models/messages"
)

// Promise is what the pages under a menu entry lead a person to expect.
type Promise string

const (
	PromisesReminders Promise = "reminders"
	PromisesPages     Promise = "pages"
)

// ReachOf says whether messages have a way to someone.
func (v *Visit) ReachOf(users ...*accounts.User) (map[string]messages.Reach, error) {
	return v.site.config.Reach(v.Ctx, users...)
}

// BrokenPromise is what this page promises, if no channel can keep it.
func (v *Visit) BrokenPromise() (Promise, error) {
	i := slices.IndexFunc(v.site.menu, func(e MenuEntry) bool { return e.Promises != "" && v.isBelow(e.Path) })
	if i < 0 || !v.HasMenu() || v.Gin.GetHeader("X-Live") != "" {
		return "", nil
	}
	reach, err := v.ReachOf(v.User)
	switch promise, own := v.site.menu[i].Promises, reach[v.User.ID]; {
	case promise == PromisesPages && !own.Pages, promise == PromisesReminders && !own.Reminders && v.User.Reminders == accounts.SenderTend:
		return promise, err
	}
	return "", err
}

// PushKey is what a browser subscribes with.
func (v *Visit) PushKey() string { return webpush.PublicKey(v.site.key()) }
