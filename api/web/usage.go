package web

import (
	"fmt"

	"github.com/shopspring/decimal"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/models"
)

type usagePage struct {
	*visit
	Metrics *models.Metrics
	Days    int
	Charts  []chart
}

// Dollars keeps the digits of a cost below a dollar, which is most of them.
func (usagePage) Dollars(cost decimal.Decimal) string {
	if cost.IsZero() || cost.GreaterThanOrEqual(decimal.NewFromInt(1)) {
		return "$" + cost.StringFixed(2)
	}
	return "$" + cost.Round(6).String()
}

func usage(v *visit) error {
	var checks fault.Checks
	days := rest.QueryInt(v.c, &checks, "days", 30, 2, 366)
	if err := checks.Err(); err != nil {
		return err
	}
	metrics, err := v.Store.Metrics(v.ctx, models.MetricsInput{From: v.Store.Now().UTC().AddDate(0, 0, 1-days).Format("2006-01-02")})
	if err != nil {
		return err
	}
	page := usagePage{visit: v, Metrics: metrics, Days: days}
	page.Charts = []chart{
		dailyBars("Calls a day", metrics, 1, func(d models.UsageFigures) float64 { return float64(d.Calls) }),
		dailyBars("Dollars a day", metrics, 0.0001, func(d models.UsageFigures) float64 { return d.Cost.InexactFloat64() }),
	}
	return v.show("admin_usage", page)
}

func dailyBars(title string, m *models.Metrics, leastStep float64, figure func(models.UsageFigures) float64) chart {
	c, largest := chart{Title: title, Summary: "The table below has each day's figures"}, 0.0
	for _, day := range m.Days {
		largest = max(largest, figure(day))
	}
	label := func(value float64) string { return decimal.NewFromFloat(value).Round(6).String() }
	y, days := c.scale(largest, leastStep, label), m.To.DaysSince(m.From)+1
	width := 100 / percent(days)
	for _, day := range m.Days {
		top, left := y(figure(day)), width*percent(day.Day.DaysSince(m.From))
		c.Bars = append(c.Bars, bar{left + width*0.15, top, width * 0.7, 100 - top, fmt.Sprintf("%s: %s", dateAs("2 Jan", day.Day), label(figure(day)))})
	}
	c.Columns = []tick{{0, dateAs("2 Jan", m.From)}, {50, dateAs("2 Jan", m.From.AddDays(days/2))}, {100, dateAs("2 Jan", m.To)}}
	return c
}
