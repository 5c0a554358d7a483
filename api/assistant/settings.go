package assistant

import (
	"encoding/json"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
)

type budget struct {
	MonthlyBudget  *json.Number `json:"monthly_budget_usd"`
	SpentThisMonth json.Number  `json:"spent_this_month_usd"`
}

type settings struct {
	Available   bool     `json:"available"`
	Models      []string `json:"models"`
	CareContext bool     `json:"care_context"`
	budget
}

func (h handlers) settingsOf(c *gin.Context, userID string) (settings, error) {
	profile, err := h.Store.AssistantProfile(c.Request.Context(), userID)
	if err != nil {
		return settings{}, err
	}
	spent, err := h.Store.SpentThisMonth(c.Request.Context(), userID)
	return settings{h.Provider != nil, h.Store.Offered().Names(), profile.CareContext, budget{rest.Number(profile.MonthlyBudget), dollars(spent)}}, err
}

func (h handlers) settings(c *gin.Context) error {
	own, err := h.settingsOf(c, rest.User(c).ID)
	if err != nil {
		return err
	}
	return rest.OK(c, own)
}

type settingsRequest struct {
	CareContext *bool `json:"care_context" null:"ok"`
}

func (h handlers) updateSettings(c *gin.Context) error {
	in, err := decode[settingsRequest](c)
	if err == nil && in.CareContext != nil {
		err = h.Store.SetCareContext(c.Request.Context(), rest.User(c).ID, *in.CareContext)
	}
	if err != nil {
		return err
	}
	return h.settings(c)
}

type budgetRequest struct {
	MonthlyBudget *json.Number `json:"monthly_budget_usd" null:"ok"`
}

func (h handlers) setBudget(c *gin.Context) error {
	in, err := decode[budgetRequest](c)
	if err == nil {
		err = h.Store.SetMonthlyBudget(c.Request.Context(), c.Param("id"), in.MonthlyBudget)
	}
	if err != nil {
		return err
	}
	theirs, err := h.settingsOf(c, c.Param("id"))
	if err != nil {
		return err
	}
	return rest.OK(c, theirs.budget)
}
