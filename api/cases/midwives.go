package cases

import (
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/models/accounts"
	"tend/models/cases"
)

type colleague struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	Email string `json:"email"`
}

func colleagueOf(u *accounts.User) colleague { return colleague{u.ID, u.Name, u.Email} }

type colleagueList struct {
	Midwives []colleague `json:"midwives"`
}

func (h handlers) colleagues(c *gin.Context) error {
	users, err := h.store.Colleagues(c.Request.Context(), rest.User(c))
	if err != nil {
		return err
	}
	return rest.OK(c, colleagueList{rest.Map(users, colleagueOf)})
}

type profile struct {
	PublicName      *string `json:"public_name"`
	Phone           *string `json:"phone"`
	DefaultBackupID *string `json:"default_backup_midwife_id"`
}

func profileOf(p *cases.MidwifeProfile) profile {
	return profile{rest.OrNull(p.PublicName), rest.OrNull(p.Phone), p.DefaultBackupID}
}

func (h handlers) profile(c *gin.Context) error {
	found, err := h.store.Profile(c.Request.Context(), rest.User(c))
	if err != nil {
		return err
	}
	return rest.OK(c, profileOf(found))
}

func (h handlers) updateProfile(c *gin.Context) error {
	in, err := rest.Decode[cases.ProfileInput](c)
	if err != nil {
		return err
	}
	saved, err := h.store.UpdateProfile(c.Request.Context(), rest.User(c), in)
	if err != nil {
		return err
	}
	return rest.OK(c, profileOf(saved))
}

type cover struct {
	ID           string    `json:"id"`
	MidwifeID    string    `json:"midwife_id"`
	ForMidwifeID string    `json:"for_midwife_id"`
	From         time.Time `json:"from"`
	Until        time.Time `json:"until"`
}

func coverOf(c *cases.Cover) cover {
	return cover{c.ID, c.ColleagueID, c.MidwifeID, c.StartsAt.UTC(), c.EndsAt.UTC()}
}

type coverList struct {
	Cover []cover `json:"cover"`
}

func (h handlers) covers(c *gin.Context) error {
	list, err := h.store.Covers(c.Request.Context(), rest.User(c))
	if err != nil {
		return err
	}
	return rest.OK(c, coverList{rest.Map(list, coverOf)})
}

func (h handlers) addCover(c *gin.Context) error {
	in, err := rest.Decode[cases.CoverInput](c)
	if err != nil {
		return err
	}
	added, err := h.store.AddCover(c.Request.Context(), rest.User(c), in)
	if err != nil {
		return err
	}
	return rest.OK(c, coverOf(added))
}

func (h handlers) endCover(c *gin.Context) error {
	return rest.NoContent(c, h.store.EndCover(c.Request.Context(), rest.User(c), c.Param("id")))
}

type duty struct {
	Midwife colleague   `json:"midwife"`
	OnCall  []colleague `json:"on_call"`
}

type dutyList struct {
	Duties []duty `json:"duties"`
}

func (h handlers) onCall(c *gin.Context) error {
	duties, err := h.store.Duties(c.Request.Context(), rest.User(c))
	if err != nil {
		return err
	}
	return rest.OK(c, dutyList{rest.Map(duties, func(d cases.Duty) duty { return duty{colleagueOf(d.Midwife), rest.Map(d.OnCall, colleagueOf)} })})
}
