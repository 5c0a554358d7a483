package ics

import (
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The samples are other projects' files, under their licences, so they live outside this one.
func TestPublicCalendarsGiveTheirKnownOccurrences(t *testing.T) {
	folder := cmp.Or(os.Getenv("TEND_TEST_ICS"), "../../../shared/ics")
	files, err := filepath.Glob(filepath.Join(folder, "*.ics"))
	require.NoError(t, err)
	if len(files) == 0 {
		t.Skipf("no sample calendars in %s: set TEND_TEST_ICS to a folder of NAME.ics and NAME.json pairs", folder)
	}
	type row struct {
		Start, End, Title string
		AllDay            bool `json:"all_day"`
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			data, err := os.ReadFile(file)
			require.NoError(t, err)
			answer, err := os.ReadFile(strings.TrimSuffix(file, ".ics") + ".json")
			require.NoError(t, err)
			var want struct {
				From, To    string
				Occurrences []row
			}
			require.NoError(t, json.Unmarshal(answer, &want))

			feed, err := Read(t.Context(), data, dates(want.From, want.To))
			require.NoError(t, err)
			got := []row{}
			for _, o := range feed.Occurrences {
				got = append(got, row{written(o.Start, o.AllDay), written(o.End, o.AllDay), o.Title, o.AllDay})
			}
			require.Equal(t, len(want.Occurrences), len(got))
			for i := range got {
				require.Equal(t, want.Occurrences[i], got[i])
			}
			require.Empty(t, feed.Warnings)
		})
	}
}
