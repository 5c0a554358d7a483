package models

import (
	"cmp"
	"fmt"
	"time"

	"gorm.io/gorm"

	"tend/internal/dosing"
)

// dueGroup is one reminder or follow-up, for doses due at one instant.
type dueGroup struct {
	user  *User
	step  dosing.Step
	doses []*Dose
}

func (p dueGroup) names() (Kind, LogEvent) {
	if p.step == dosing.FollowUp {
		return KindDoseFollowUp, LogFollowUp
	}
	return KindDoseReminder, LogFire
}

// prompt records the steps, writes their messages and leases them. A crowd's
// punctuality rests on this, so it runs a few statements in all, not a few for each.
func (t *tx) prompt(prompts []dueGroup, channels []Channel) (attempts []*Attempt, err error) {
	var entries []*LogEntry
	deliveries, leases := make([]*Delivery, len(prompts)), make([]*Attempt, len(prompts))
	byFollowedUp := map[bool][]int64{}
	for i, p := range prompts {
		kind, event := p.names()
		var dueAt time.Time
		for _, d := range p.doses {
			_, dueAt = d.Next()
			// A reminder that is itself later than the follow-up time stands in for both.
			d.Status, d.Fired, d.FollowedUp = dosing.Reminded, true, !d.FollowUpAt.After(t.now)
			byFollowedUp[d.FollowedUp] = append(byFollowedUp[d.FollowedUp], d.ID)
			entries = append(entries, t.entry(d, LogEntry{Event: event, Channel: viaTimer}))
		}
		deliveries[i] = &Delivery{
			Key: fmt.Sprintf("%s/%d", kind, p.doses[0].ID), UserID: p.user.ID, Kind: kind, Message: dosing.Prompt(p.step, Lines(p.doses, p.user.Zone())),
			State: DeliveryPending, NextAttemptAt: t.now, CreatedAt: t.now, DueAt: dueAt,
		}
		leases[i] = deliveries[i].lease(p.user, channels, deliveries[i].Message, true, t.now)
	}
	for followedUp, ids := range byFollowedUp {
		next := map[bool]string{false: "follow_up_at", true: "miss_at"}[followedUp]
		err = cmp.Or(err, t.db.Model(&Dose{}).Where("id IN ?", ids).
			UpdateColumns(map[string]any{"status": dosing.Reminded, "fired": true, "followed_up": followedUp, "next_at": gorm.Expr(next)}).Error)
	}
	if err = cmp.Or(err, t.renewTakenKeys(deliveries...), insertAll(t, entries), insertAll(t, deliveries)); err != nil {
		return nil, err
	}
	var mentions []doseDelivery
	var backstops []Change
	for i, d := range deliveries {
		if mentions = append(mentions, links(d, prompts[i].doses)...); leases[i] != nil {
			leases[i].Delivery.ID, leases[i].Delivery.Key, leases[i].direct = d.ID, d.Key, true
			attempts, backstops = append(attempts, leases[i]), append(backstops, d.backstop())
		}
	}
	return attempts, cmp.Or(insertAll(t, mentions), t.enqueue(backstops...))
}
