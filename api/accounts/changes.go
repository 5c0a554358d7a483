package accounts

import (
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/models/accounts"
)

type accountChange struct {
	ID        int64                 `json:"id"`
	User      *named                `json:"user"`
	Editor    *named                `json:"editor"`
	MadeBy    accounts.EditorKind   `json:"made_by"`
	Field     accounts.AccountField `json:"field"`
	OldValue  *string               `json:"old_value"`
	NewValue  *string               `json:"new_value"`
	CreatedAt time.Time             `json:"created_at"`
}

type named struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	Email string `json:"email"`
}

func namedOf(u *accounts.User) *named {
	if u == nil {
		return nil
	}
	return &named{u.ID, u.Name, u.Email}
}

func (h handlers) ownChanges(c *gin.Context) error { return h.listChanges(c, rest.User(c).ID) }

func (h handlers) allChanges(c *gin.Context) error { return h.listChanges(c, c.Query("user_id")) }

func (h handlers) listChanges(c *gin.Context, userID string) error {
	var checks fault.Checks
	page := rest.QueryPage(c, &checks)
	if err := checks.Err(); err != nil {
		return err
	}
	rows, total, err := h.store.AccountChanges(c.Request.Context(), userID, page)
	if err != nil {
		return err
	}
	return rest.OK(c, rest.PageOf(rest.Map(rows, func(r *accounts.AccountChange) accountChange {
		return accountChange{r.ID, namedOf(r.User), namedOf(r.Editor), r.MadeBy, r.Field, rest.OrNull(r.OldValue), rest.OrNull(r.NewValue), r.CreatedAt}
	}), page, total))
}
