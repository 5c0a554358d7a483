package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"time"

	"tend/internal/input"
	"tend/internal/notify"
	"tend/internal/prompt"
	"tend/models"
	"tend/models/accounts"
	"tend/models/assistant"
	"tend/models/messages"
)

// addAdminSamples writes what the demo has no outside service to cause. It uses
// the database through a store of its own, whose clock it can move.
func (d *demo) addAdminSamples(ctx context.Context, patient, invited *accounts.User) error {
	store, err := d.openStore(ctx)
	if err != nil {
		return err
	}
	return errors.Join(addSampleUsage(ctx, store, d.cast), addBouncedMail(ctx, store, patient, invited), addAdminsChange(ctx, d.store, patient), store.Close())
}

func addAdminsChange(ctx context.Context, store *models.Store, user *accounts.User) error {
	admin, err := store.Domains.Accounts.FirstAdmin(ctx)
	if err == nil {
		_, err = store.Domains.Accounts.UpdateUser(ctx, user.ID, accounts.UserInput{SlackUserID: new("U024BE7LH"), EditorID: admin.ID})
	}
	return err
}

func addSampleUsage(ctx context.Context, store *models.Store, people []*accounts.User) error {
	model := prompt.Model{Name: "sample-model"}
	_, err := store.Domains.Assistant.SetPrice(ctx, assistant.PriceInput{Model: &model.Name, Input: new(json.Number("2")), Output: new(json.Number("8"))})
	for ago := range demoHistoryDays {
		store.Now = func() time.Time { return time.Now().AddDate(0, 0, -ago) }
		for call := range 2 + ago*ago%7 {
			usage := prompt.Usage{In: 900 + 70*call, Out: 150 + 5*ago, FirstToken: time.Duration(280+9*call) * time.Millisecond, Duration: 2 * time.Second}
			err = cmp.Or(err, store.Domains.Assistant.Meter(ctx, people[call%len(people)].ID, assistant.PurposeChat, model, usage.In, func() prompt.Usage { return usage }))
		}
	}
	return err
}

func addBouncedMail(ctx context.Context, store *models.Store, patient, invited *accounts.User) error {
	ahead := time.Now().Add(30 * time.Second) // so that no worker takes the message first
	store.Now = func() time.Time { return ahead }
	if _, err := store.Domains.Meds.InviteCaregiver(ctx, patient.ID, invited.Email); err != nil {
		return err
	}
	inbox, _, err := store.Domains.Messages.Inbox(ctx, invited.ID, input.Page{Number: 1, Size: 1})
	if err != nil {
		return err
	}
	attempt, _, err := store.Domains.Messages.StartAttempt(ctx, inbox[0].ID, []messages.Channel{messages.ChannelMail})
	if err != nil {
		return err
	}
	_, err = store.Domains.Messages.FinishAttempts(ctx, messages.AttemptResult{Attempt: attempt, Failure: &notify.Failure{Verdict: notify.Refused, Reason: "a sample refusal"}})
	return err
}
