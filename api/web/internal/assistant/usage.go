package assistant

import (
	"fmt"

	"github.com/shopspring/decimal"

	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/models/assistant"
)

type usageView struct {
	*kit.Visit
	Metrics *assistant.Metrics
	Days    int
	Charts  []kit.Chart
}

// Dollars keeps the digits of a cost below a dollar, which is most of them.
func (usageView) Dollars(cost decimal.Decimal) string {
	if cost.IsZero() || cost.GreaterThanOrEqual(decimal.NewFromInt(1)) {
		return "$" + cost.StringFixed(2)
	}
	return "$" + cost.Round(6).String()
}

func (h handlers) showUsage(v *kit.Visit) error {
	var checks fault.Checks
	days := rest.QueryInt(v.Gin, &checks, "days", 30, 2, 366)
	if err := checks.Err(); err != nil {
		return err
	}
	metrics, err := h.service.Store.Metrics(v.Ctx, assistant.MetricsInput{From: v.Now().UTC().AddDate(0, 0, 1-days).Format("2006-01-02")})
	if err != nil {
		return err
	}
	view := usageView{Visit: v, Metrics: metrics, Days: days}
	view.Charts = []kit.Chart{
		dailyBars("Calls a day", metrics, 1, func(d assistant.UsageFigures) float64 { return float64(d.Calls) }),
		dailyBars("Dollars a day", metrics, 0.0001, func(d assistant.UsageFigures) float64 { return d.Cost.InexactFloat64() }),
	}
	return v.Show("admin_usage", view)
}

func dailyBars(title string, m *assistant.Metrics, leastStep float64, figure func(assistant.UsageFigures) float64) kit.Chart {
	c, largest := kit.Chart{Title: title, Summary: "The table below has each day's figures"}, 0.0
	for _, day := range m.Days {
		largest = max(largest, figure(day))
	}
	label := func(value float64) string { return decimal.NewFromFloat(value).Round(6).String() }
	y, days := c.Scale(largest, leastStep, label), m.To.DaysSince(m.From)+1
	width := 100 / kit.Percent(days)
	for _, day := range m.Days {
		top, left := y(figure(day)), width*kit.Percent(day.Day.DaysSince(m.From))
		c.Bars = append(c.Bars, kit.Bar{X: left + width*0.15, Y: top, Width: width * 0.7, Height: 100 - top, Title: fmt.Sprintf("%s: %s", kit.FormatDate("2 Jan", day.Day), label(figure(day)))})
	}
	c.Columns = []kit.Tick{{At: 0, Label: kit.FormatDate("2 Jan", m.From)}, {At: 50, Label: kit.FormatDate("2 Jan", m.From.AddDays(days/2))}, {At: 100, Label: kit.FormatDate("2 Jan", m.To)}}
	return c
}
