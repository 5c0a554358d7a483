package meds

import (
	"bytes"
	"encoding/csv"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"tend/internal/fault"
	"tend/models/meds"
)

func wantsCSV(c *gin.Context, checks *fault.Checks) bool {
	if format := c.Query("format"); format != "" {
		return fault.OneOf(checks, "format", format, "json", "csv") == "csv"
	}
	return c.NegotiateFormat("application/json", "text/csv") == "text/csv"
}

// writeCSV writes what a spreadsheet opens without questions: a byte-order mark, CRLF, and local times.
func writeCSV(c *gin.Context, doses []*meds.Dose, zone *time.Location) error {
	rows := [][]string{{"date", "time", "medicine", "label", "amount", "unit", "status", "answered_at", "minutes_late", "reminded", "notes", "time_zone"}}
	for _, d := range doses {
		var amount, answered, late string
		if d.Amount != nil {
			amount = d.Amount.String()
		}
		if d.AnsweredAt != nil {
			answered = d.AnsweredAt.In(zone).Format("2006-01-02 15:04")
		}
		if minutes := d.MinutesLate(); minutes != nil {
			late = strconv.Itoa(*minutes)
		}
		rows = append(rows, []string{
			string(d.Day), d.ScheduledFor.In(zone).Format("15:04"), inert(d.Name), inert(d.Label), amount, inert(d.Unit),
			string(d.Status), answered, late, strconv.FormatBool(d.Fired), inert(d.Note), zone.String(),
		})
	}
	body := bytes.NewBufferString("\ufeff")
	writer := csv.NewWriter(body)
	writer.UseCRLF = true
	if err := writer.WriteAll(rows); err != nil {
		return err
	}
	c.Header("Content-Disposition", `attachment; filename="doses.csv"`)
	c.Data(http.StatusOK, "text/csv; charset=utf-8", body.Bytes())
	return nil
}

// inert keeps a spreadsheet from running typed text as a formula.
func inert(text string) string {
	if strings.IndexAny(text, "=+-@\t\r＝＋－＠") == 0 {
		return "'" + text
	}
	return text
}
