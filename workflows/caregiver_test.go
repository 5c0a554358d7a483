package workflows_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/dosing"
	"tend/models/accounts"
	"tend/models/meds"
	"tend/models/messages"
)

func (r *rig) caregiver(patient *accounts.User, name string) (*accounts.User, int64) {
	user := r.db.AddUser(name, accounts.RoleUser, "UTC")
	care, err := r.db.Meds.InviteCaregiver(r.Context(), patient.ID, user.Email)
	require.NoError(r, err)
	_, err = r.db.Meds.AcceptCare(r.Context(), user, care.ID)
	require.NoError(r, err)
	_, err = r.db.Meds.ConfirmCaregiver(r.Context(), patient.ID, care.ID, name)
	require.NoError(r, err)
	return user, care.ID
}

func TestCaregiversHearOfAMissInTurn(t *testing.T) {
	const missed = " dose_missed"
	for name, c := range map[string]struct {
		at0920 string
		want   [][]string
	}{
		"once each":                           {"", [][]string{{"23 09:00" + missed}, {"23 09:15" + missed}, {"23 09:30" + missed}}},
		"until one acknowledges":              {"ack", [][]string{{"23 09:00" + missed}, {"23 09:15" + missed}, {}}},
		"and that it was taken":               {"take", [][]string{{"23 09:00" + missed, "23 09:20 dose_update"}, {"23 09:15" + missed, "23 09:20 dose_update"}, {}}},
		"skipping no one when one is removed": {"remove", [][]string{{}, {"23 09:15" + missed}, {"23 09:30" + missed}}},
	} {
		t.Run(name, func(t *testing.T) {
			r, ann, _ := doseRig(t)
			bob, first := r.caregiver(ann, "bob")
			cat, _ := r.caregiver(ann, "cat")
			dan, _ := r.caregiver(ann, "dan")
			r.at("2026-05-23T09:20:00Z", func() {
				switch c.at0920 {
				case "ack":
					_, _, err := r.db.Meds.AckMiss(t.Context(), bob, first, 1)
					require.NoError(t, err)
				case "take":
					r.answer(ann, 1, dosing.Take)
				case "remove":
					require.NoError(t, r.db.Meds.EndCare(t.Context(), ann, first))
				}
			})
			r.runUntil("2026-05-23T20:00:00Z")
			require.Equal(t, c.want, [][]string{r.inbox(bob)[1:], r.inbox(cat)[1:], r.inbox(dan)[1:]})
		})
	}
}

func TestDosesMissedTogetherAreOneMessage(t *testing.T) {
	r, ann, _ := doseRig(t)
	r.medication(ann, "Iron", "08:00")
	bob, _ := r.caregiver(ann, "bob")
	r.runUntil("2026-05-23T20:00:00Z")
	require.Len(t, r.messages(bob), 2, "the invitation and the miss")
	require.Equal(t, "ann missed 2 doses", r.messages(bob)[0].Message.Title)
}

func TestTheWeeklySummaryComesOnMondaysUntilSwitchedOff(t *testing.T) {
	r, ann, _ := doseRig(t)
	setting := func(on bool) {
		r.edit(ann, accounts.UserInput{ProfileInput: accounts.ProfileInput{WeeklySummary: &on}})
	}
	setting(true)
	r.at("2026-05-23T08:01:00Z", func() { r.answer(ann, 1, dosing.Take) })
	r.at("2026-06-02T00:00:00Z", func() { setting(false) })
	r.runUntil("2026-06-09T00:00:00Z")
	summaries := slices.DeleteFunc(r.messages(ann), func(m *messages.Delivery) bool { return m.Kind != meds.KindSummary })
	require.Len(t, summaries, 2)
	require.Equal(t, "Mon 25 09:00", summaries[1].CreatedAt.Format("Mon 2 15:04"))
	require.Equal(t, "Your doses last week\nWarfarin (08:00): 1 of 2 taken, 0 skipped, 1 missed\nMost days in a row with every dose taken: 1\n/adherence", summaries[1].Message.Text())
	require.Contains(t, summaries[0].Message.Text(), "0 of 7 taken")
}
