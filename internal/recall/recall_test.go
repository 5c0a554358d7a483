package recall

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestWords(t *testing.T) {
	for text, want := range map[string]string{
		`"Crème" AND brûlée*`: "creme and brulee", "ΟΔΌΣ οδός": "οδοσ οδοσ", "Ｂ12-shot": "b12 shot", "我的猫cat": "我 的 我的 猫 的猫 cat",
		"हिन्दी": "हिन्दी", "コーヒー": "コー ーヒ ヒー", "❤️ !": "",
	} {
		require.Equal(t, want, Words(text))
	}
}

func TestALongQueryKeepsItsStartAndItsEnd(t *testing.T) {
	text := "first"
	for r := 'a'; r <= 'z'; r++ {
		text += " x" + string(r) + " the y" + string(r)
	}
	terms := ParseQuery(text + " last").Terms
	require.Len(t, terms, maxTerms)
	require.Equal(t, []string{"first", "last"}, []string{terms[0], terms[maxTerms-1]})
}

func TestARareWordCountsForMore(t *testing.T) {
	relevance := Cover([][]Entry{{4, 8}, {8, 12, 16, 20, 24}})
	require.InDelta(t, 1, relevance[8], 1e-9)
	require.Greater(t, relevance[4], relevance[12])
}

func TestScoresRunFromZeroToOne(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		entry := EntryOf(1, Kinds[random.IntN(3)])
		relevance := Relevance{entry: random.Float64()}
		before := relevance[entry]
		relevance.Blend(entry, 2*random.Float64()-1)
		require.GreaterOrEqual(t, relevance[entry], before)
		require.LessOrEqual(t, relevance[entry], 1.0)
		traits := Traits{Kind: Kind(entry % 4), Confidence: random.Float64(), Age: time.Duration(random.Int64() - math.MaxInt64/2)}
		require.InDelta(t, 0.5, Query{}.Score(relevance[entry], traits), 0.5)
	}
}

func TestQuantizingKeepsTheCosine(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 100 {
		a, b, mix := make([]float32, 384), make([]float32, 384), random.Float64()
		var dot, aa, bb float64
		for i := range a {
			x := random.NormFloat64()
			y := mix*x + (1-mix)*random.NormFloat64()
			a[i], b[i], dot, aa, bb = float32(x), float32(y), dot+x*y, aa+x*x, bb+y*y
		}
		require.InDelta(t, dot/math.Sqrt(aa*bb), Quantize(a).Cosine(Quantize(b)), 0.01)
	}
	require.Zero(t, Quantize([]float32{0, 0}).Cosine(Quantize([]float32{1, 2})))
	require.Zero(t, Quantize([]float32{1}).Cosine(Quantize([]float32{1, 2})))
}
