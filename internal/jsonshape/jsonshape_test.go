package jsonshape

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPruneCutsOnlyWhatIsTooDeep(t *testing.T) {
	for text, want := range map[string]string{
		`{"a":[1],"b":"[[[\"[["}`:          `{"a":[1],"b":"[[[\"[["}`,
		`{"a":[[1,"]"],2,{"b":{}}],"c":3}`: `{"a":[null,2,null],"c":3}`,
		`["\\",[[]]]`:                      `["\\",[null]]`,
		`[[[[`:                             `[[null`,
	} {
		require.Equal(t, want, string(Prune([]byte(text), 2)))
	}
}

func TestPortable(t *testing.T) {
	for text, want := range map[string]bool{
		`[1779537600000,-1.5e300,true,"1e999"]`: true,
		`"\ud83d\ude00 \\ud83d \u00e9"`:         true,
		`[1e999]`:                               false,
		strings.Repeat("1", 101):                false,
		`"\ud83d"`:                              false,
		`"\ude00\ud83d"`:                        false,
		`{"\ud83d \ude00":1}`:                   false,
	} {
		require.Equal(t, want, Portable([]byte(text)), text)
	}
}

func TestMakePortableKeepsTheRestAsItIs(t *testing.T) {
	const rest = `"b": [1.50,true,"1e999","\ud83d\ude00"]}`
	require.Equal(t, `{"a`+"\ufffd"+`":null,`+rest, string(MakePortable([]byte(`{"a\ud83d":-1e999,`+rest))))
}

func FuzzShapeAgreesWithTheDecoder(f *testing.F) {
	for _, text := range []string{`{"a":[[1,"]"],2,{"b":{}}],"c":-3e2}`, `["\\",[["\ud83d\ude00"]]]`, `]][[[[`, `"\`, `"\ud8`} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		measured, entries := Measure(text)
		pruned, portable := Prune(text, 2), Portable(text)
		if !json.Valid(text) {
			return
		}
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		depth, deepest, values := 0, 0, 0
		for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
			switch token {
			case json.Delim('['), json.Delim('{'):
				depth++
			case json.Delim(']'), json.Delim('}'):
				depth--
			}
			deepest, values = max(deepest, depth), values+1
		}
		require.Equal(t, deepest, measured)
		require.LessOrEqual(t, values, 3*entries+1)
		require.True(t, json.Valid(pruned))
		left, _ := Measure(pruned)
		require.Equal(t, min(deepest, 2), left)
		mended := MakePortable(text)
		require.True(t, Portable(mended))
		require.NoError(t, json.Unmarshal(mended, new(any)))
		require.Equal(t, portable, bytes.Equal(text, mended))
	})
}
