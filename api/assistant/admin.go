package assistant

import (
	"encoding/json"
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/civil"
	"tend/models/assistant"
)

type metricsAnswer struct {
	Period         period     `json:"period"`
	KPIs           kpis       `json:"kpis"`
	TimeSeries     []usageDay `json:"time_series"`
	UnpricedModels []string   `json:"unpriced_models"`
}

type period struct {
	From civil.Date `json:"from"`
	To   civil.Date `json:"to"`
}

type kpis struct {
	Calls        int64       `json:"total_messages"`
	Chats        int64       `json:"chat_messages"`
	Unpriced     int64       `json:"unpriced_calls"`
	Users        int64       `json:"unique_users"`
	Cost         json.Number `json:"total_cost_usd"`
	FirstTokenMS float64     `json:"avg_ttft_ms"`
	DurationMS   float64     `json:"avg_duration_ms"`
}

type usageDay struct {
	Day          civil.Date  `json:"day"`
	Calls        int64       `json:"messages"`
	Users        int64       `json:"users"`
	Cost         json.Number `json:"cost_usd"`
	FirstTokenMS float64     `json:"avg_ttft_ms"`
}

func (h handlers) metrics(c *gin.Context) error {
	m, err := h.Store.Metrics(c.Request.Context(), assistant.MetricsInput{From: c.Query("from"), To: c.Query("to"), UserID: c.Query("userId"), Model: c.Query("model")})
	if err != nil {
		return err
	}
	total := m.Total
	return rest.OK(c, metricsAnswer{
		Period: period{m.From, m.To},
		KPIs:   kpis{total.Calls, total.Chats, total.Unpriced, total.Users, dollars(total.Cost), total.FirstTokenMS, total.DurationMS},
		TimeSeries: rest.Map(m.Days, func(d assistant.UsageFigures) usageDay {
			return usageDay{d.Day, d.Calls, d.Users, dollars(d.Cost), d.FirstTokenMS}
		}),
		UnpricedModels: m.UnpricedModels,
	})
}

type price struct {
	Model     string    `json:"model"`
	Pricing   rates     `json:"pricing"`
	UpdatedAt time.Time `json:"updated_at"`
}

type rates struct {
	Input  *json.Number `json:"input_per_mtok"`
	Output *json.Number `json:"output_per_mtok"`
	Cached *json.Number `json:"cached_input_per_mtok"`
}

func priceOf(p *assistant.ModelPrice) price {
	return price{p.Model, rates{rest.Number(&p.InputRate), rest.Number(&p.OutputRate), rest.Number(p.CachedRate)}, p.UpdatedAt}
}

type priceAnswer struct {
	Success bool `json:"success"`
	price
}

func (h handlers) setPrice(c *gin.Context) error {
	in, err := decode[assistant.PriceInput](c)
	if err != nil {
		return err
	}
	set, err := h.Store.SetPrice(c.Request.Context(), in)
	if err != nil {
		return err
	}
	return rest.OK(c, priceAnswer{true, priceOf(set)})
}

type priceList struct {
	Models []price `json:"models"`
}

func (h handlers) prices(c *gin.Context) error {
	rows, err := h.Store.Prices(c.Request.Context())
	if err != nil {
		return err
	}
	return rest.OK(c, priceList{rest.Map(rows, priceOf)})
}
