package cases

import (
	"slices"
	"strings"
	"time"

	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/civil"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/models/accounts"
	"tend/models/cases"
)

const onCallPath = "/on-call"

// onCallNow says in a few lines who is paged now. A colleague who takes her own pages needs none.
func (h handlers) onCallNow(v *kit.Visit) (lines []string, err error) {
	duties, err := h.store.Duties(v.Ctx, v.User)
	name := func(user *accounts.User) string {
		if user.ID == v.User.ID {
			return "you"
		}
		return user.Name
	}
	var own []string
	for _, duty := range duties {
		if len(duty.OnCall) == 1 && duty.OnCall[0].ID == duty.Midwife.ID {
			own = append(own, name(duty.Midwife))
		} else if len(duty.OnCall) > 0 {
			lines = append(lines, strings.Join(rest.Map(duty.OnCall, name), " and ")+", covering for "+name(duty.Midwife))
		}
	}
	if len(own) > 0 {
		lines = append(lines, strings.Join(own, ", "))
	}
	return lines, err
}

type onCallView struct {
	*kit.Visit
	OnCall     []string
	Covers     []coverRow
	Profile    *cases.MidwifeProfile
	Colleagues []kit.Option
	Backups    []kit.Option
	Backup     string
	// Unreachable are those whom she relies on, and no page would reach.
	Unreachable []string
}

type coverRow struct {
	*cases.Cover
	Title      string
	Mine, Live bool
}

func (h handlers) showOnCall(v *kit.Visit) (err error) {
	view := onCallView{Visit: v}
	if view.OnCall, err = h.onCallNow(v); err != nil {
		return err
	}
	if view.Covers, err = h.coverRows(v); err != nil {
		return err
	}
	if view.Profile, err = h.store.Profile(v.Ctx, v.User); err != nil {
		return err
	}
	if view.Colleagues, err = h.colleagueOptions(v); err != nil {
		return err
	}
	view.Backups, view.Backup = backupOptions("No one", view.Colleagues, view.Profile.DefaultBackupID)
	reliedOn := []string{view.Backup}
	for _, cover := range view.Covers {
		reliedOn = append(reliedOn, cover.ColleagueID)
	}
	view.Unreachable = unreachableAmong(view.Colleagues, reliedOn...)
	return v.Show("on_call", view)
}

func (h handlers) coverRows(v *kit.Visit) ([]coverRow, error) {
	covers, err := h.store.Covers(v.Ctx, v.User)
	if err != nil {
		return nil, err
	}
	var people []string
	for _, c := range covers {
		people = append(people, c.MidwifeID, c.ColleagueID)
	}
	names, err := h.store.MidwifeNames(v.Ctx, people)
	return rest.Map(covers, func(c *cases.Cover) coverRow {
		row := coverRow{c, "You cover for " + names[c.MidwifeID], c.MidwifeID == v.User.ID, !c.StartsAt.After(v.Now())}
		if row.Mine {
			row.Title = names[c.ColleagueID] + " covers for you"
		}
		return row
	}), err
}

// colleagueOptions marks those whom no page would reach.
func (h handlers) colleagueOptions(v *kit.Visit) (options []kit.Option, err error) {
	colleagues, err := h.store.Colleagues(v.Ctx, v.User)
	if err != nil {
		return nil, err
	}
	reach, err := v.ReachOf(colleagues...)
	for _, colleague := range colleagues {
		option := kit.Option{Value: colleague.ID, Label: colleague.Name}
		if !reach[colleague.ID].Pages {
			option.Label += cantBeReached
		}
		if colleague.ID != v.User.ID {
			options = append(options, option)
		}
	}
	return options, err
}

const cantBeReached = " (can’t be reached)"

// unreachableAmong names the colleagues with the given IDs whom no page would reach.
func unreachableAmong(colleagues []kit.Option, ids ...string) (names []string) {
	for _, option := range colleagues {
		if name, marked := strings.CutSuffix(option.Label, cantBeReached); marked && slices.Contains(ids, option.Value) {
			names = append(names, name)
		}
	}
	return names
}

// backupOptions returns the choices of a backup, and the value of the present one.
func backupOptions(none string, colleagues []kit.Option, backupID *string) (options []kit.Option, chosen string) {
	options = append([]kit.Option{{Label: none}}, colleagues...)
	if backupID == nil {
		return options, ""
	}
	if !slices.ContainsFunc(options, func(o kit.Option) bool { return o.Value == *backupID }) { // or saving another field would drop her
		options = append(options, kit.Option{Value: *backupID, Label: "The present backup"})
	}
	return options, *backupID
}

func given(v *kit.Visit, name string) input.Clearable {
	return input.Clearable{Given: v.Typed.Has(name), Value: v.Text(name)}
}

func (h handlers) saveProfile(v *kit.Visit) error {
	_, err := h.store.UpdateProfile(v.Ctx, v.User, cases.ProfileInput{
		PublicName: given(v, "public_name"), Phone: given(v, "phone"), DefaultBackupID: given(v, "default_backup_midwife_id"),
	})
	return v.Finish(err, onCallPath, "Your changes are saved.")
}

// instant reads a datetime-local field, which is in the midwife's zone.
func instant(v *kit.Visit, checks *fault.Checks, name string) string {
	if v.Text(name) == "" {
		return ""
	}
	date, clock, _ := strings.Cut(v.Text(name), "T")
	day, dayErr := civil.ParseDate(date)
	at, clockErr := civil.ParseClock(clock)
	if dayErr != nil || clockErr != nil {
		checks.Fail(name, "must be a date and a time")
		return ""
	}
	return day.At(at, v.User.Zone()).UTC().Format(time.RFC3339)
}

func (h handlers) addCover(v *kit.Visit) error {
	var checks fault.Checks
	in := cases.CoverInput{MidwifeID: v.Text("midwife_id"), From: instant(v, &checks, "from"), Until: instant(v, &checks, "until")}
	if err := checks.Err(); err != nil {
		return err
	}
	_, err := h.store.AddCover(v.Ctx, v.User, in)
	return v.Finish(err, onCallPath, "The cover is set, and Tend is telling your colleague.")
}

func (h handlers) endCover(v *kit.Visit) error {
	return v.Finish(h.store.EndCover(v.Ctx, v.User, v.Param("id")), onCallPath, "That cover has ended.")
}
