package accounts

import (
	"context"
	"encoding/json"

	"tend/api/rest"
	"tend/models/accounts"
)

// listedAccount is an account with its use of the assistant.
type listedAccount struct {
	account
	MessageCount  int64        `json:"message_count"`
	TotalCost     *json.Number `json:"total_cost_usd"`
	MonthlyBudget *json.Number `json:"monthly_budget_usd"`
}

func (h handlers) withUsage(ctx context.Context, users []*accounts.User) ([]listedAccount, error) {
	usage, err := h.others.Usage.UsageByUser(ctx)
	return rest.Map(users, func(u *accounts.User) listedAccount {
		used := usage[u.ID]
		return listedAccount{accountOf(u), used.Messages, rest.Number(new(used.Cost.Round(6))), rest.Number(used.MonthlyBudget)}
	}), err
}
