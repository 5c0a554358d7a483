package e2e

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// percentile is in milliseconds.
func percentile(samples []time.Duration, p int) float64 {
	slices.Sort(samples)
	return samples[(len(samples)-1)*p/100].Seconds() * 1000
}

func reportMillis(b *testing.B, name string, samples []time.Duration) {
	slices.Sort(samples)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(samples[0].Seconds()*1000, name+"-min-ms")
	b.ReportMetric(samples[len(samples)/2].Seconds()*1000, name+"-median-ms")
	b.ReportMetric(samples[len(samples)-1].Seconds()*1000, name+"-max-ms")
}

// BenchmarkFirstStart times `tend serve` on an empty folder, until /readyz answers 200.
func BenchmarkFirstStart(b *testing.B) {
	_, err := build()
	require.NoError(b, err)
	var samples []time.Duration
	for b.Loop() {
		s, began := newSite(b), time.Now()
		tend := s.start("serve")
		s.Get("/readyz").Want(200)
		samples = append(samples, time.Since(began))
		tend.kill()
	}
	reportMillis(b, "ready", samples)
}

// BenchmarkLoneReminder times reminders from their due instant to Slack, one at
// a time, and reads the process's memory after half a minute's rest.
func BenchmarkLoneReminder(b *testing.B) {
	s := newSite(b)
	tend := s.start("serve")
	var samples []time.Duration
	for b.Loop() {
		p := s.person(fmt.Sprint("patient", len(samples)), "user")
		d := p.addDose("Warfarin", 3*time.Second)
		samples = append(samples, s.slack.Await(p.member, "Time for your", patience).PostedAt.Sub(d.due))
		p.Post(d.path+"/take", nil).Want(200)
	}
	reportMillis(b, "late", samples)
	time.Sleep(30 * time.Second)
	b.ReportMetric(tend.megabytes("VmRSS"), "idle-MB")
}

// megabytes reads one of Linux's memory figures for the process.
func (p *process) megabytes(figure string) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
	require.NoError(p.t, err)
	kilobytes, err := strconv.ParseFloat(string(regexp.MustCompile(figure + `:\s+(\d+)`).FindSubmatch(status)[1]), 64)
	require.NoError(p.t, err)
	return kilobytes / 1024
}
