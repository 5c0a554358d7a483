package rest

import (
	"encoding/json"
	"net/http/httptest"
	"runtime"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/stretchr/testify/require"

	"tend/internal/fault"
	"tend/models/assistant"
	"tend/models/cases"
)

type syncBody struct {
	Events Batch `json:"events"`
}

func posting(body string) *gin.Context {
	c, _ := gin.CreateTestContext(httptest.NewRecorder())
	c.Request = httptest.NewRequest("POST", "/", strings.NewReader(body))
	return c
}

func allocated(do func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	do()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func TestALongListCostsLittleMoreThanItsText(t *testing.T) {
	const limit = 8 << 20
	zeros := "[" + strings.Repeat("0,", limit/2-20) + "0]"
	c := posting(`{"events":` + zeros + "}")
	require.Less(t, allocated(func() {
		in, err := DecodeBatch[syncBody](c, limit)
		require.NoError(t, err)
		require.Len(t, in.Events, cases.MaxSyncEvents+1)
	}), 5*limit)

	c = posting(`{"facts":` + zeros + "}")
	require.Less(t, allocated(func() {
		_, err := DecodeUpTo[assistant.FactsInput](c, limit)
		require.ErrorContains(t, err, "at most 20000 entries")
	}), 5*limit)
}

func FuzzBody(f *testing.F) {
	for _, body := range []string{`{"events":[{"a":[1]},null,5]}`, `{"events":{}}`, `{"events":[1],"events":null}`, "\ufeff {}", `{"events":[`, `{"facts":[{"metadata":{}}]}`} {
		f.Add(body)
	}
	f.Fuzz(func(t *testing.T, body string) {
		got, err := Unmarshal[syncBody]([]byte(body))
		require.True(t, err == nil || fault.Is(err, fault.Invalid), err)
		want, plainErr := Unmarshal[struct {
			Events []json.RawMessage `json:"events"`
		}]([]byte(body))
		require.Equal(t, plainErr == nil, err == nil)
		if err == nil && len(want.Events) > 0 && len(want.Events) <= cases.MaxSyncEvents {
			require.Equal(t, want.Events, []json.RawMessage(got.Events))
		}
	})
}

func TestAWrongJSONTypeSaysWhatIsWanted(t *testing.T) {
	type Embedded struct {
		Zone *string `json:"tz"`
	}
	type body struct {
		Embedded
		On    bool              `json:"on"`
		Count int               `json:"count"`
		Dose  float64           `json:"dose"`
		Days  []string          `json:"days"`
		Tags  map[string]string `json:"tags"`
		Home  struct {
			Street string `json:"street"`
		} `json:"home"`
	}
	for text, want := range map[string]string{
		`{"tz":5}`:               "tz must be a string",
		`{"on":"yes"}`:           "on must be true or false",
		`{"count":1.5}`:          "count must be a whole number",
		`{"dose":"1"}`:           "dose must be a number",
		`{"days":"mon"}`:         "days must be an array",
		`{"tags":[]}`:            "tags must be an object",
		`{"home":1}`:             "home must be an object",
		`{"home":{"street":[]}}`: "home.street must be a string",
		`[]`:                     "body must be an object",
	} {
		_, err := Unmarshal[body]([]byte(text))
		field, _, _ := strings.Cut(want, " ")
		require.Equal(t, &fault.Error{Code: fault.Invalid, Message: want, Fields: []fault.Field{{Name: field, Rule: "type", Message: want}}}, err, text)
	}
}
