package recall

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Kind is a sort of memory. The database stores these numbers.
type Kind int

const (
	Message Kind = iota
	AboutSelf
	AboutOthers
)

// Kinds lists them all.
var Kinds = [...]Kind{Message, AboutSelf, AboutOthers}

// Entry is a memory as the index names it: four times its ID, plus its kind.
// So matches can be sorted by kind without reading their rows.
type Entry int64

// EntryOf returns a memory's entry.
func EntryOf(id int64, kind Kind) Entry { return Entry(id*4 + int64(kind)) }

const (
	// shortlisted is how many matches of each kind are read and scored.
	shortlisted = 60
	// related is the least cosine at which meaning counts. Unrelated texts reach about 0.2.
	related  = 0.3
	halfLife = 90 * 24 * time.Hour
)

// Relevance says how well each matching memory answers a query, from 0 to 1.
type Relevance map[Entry]float64

// Cover takes the matches of each term, and gives each memory its share of
// the query. A term counts for more the fewer of the person's memories have it.
func Cover(matches [][]Entry) Relevance {
	weight := func(entries []Entry) float64 { return 1 / (1 + math.Log(float64(max(1, len(entries))))) }
	total, most := 0.0, 0
	for _, entries := range matches {
		total, most = total+weight(entries), max(most, len(entries))
	}
	relevance := make(Relevance, most)
	for _, entries := range matches {
		share := weight(entries) / total
		for _, entry := range entries {
			relevance[entry] += share
		}
	}
	return relevance
}

// Blend lets nearness in meaning make up part of what a memory's words lack.
func (r Relevance) Blend(entry Entry, cosine float64) {
	if cosine >= related {
		r[entry] += (1 - r[entry]) * 0.8 * min(cosine, 1)
	}
}

// Shortlist returns the IDs of the most relevant memories of each kind, the
// later of two equals first. Many messages can't crowd out one fact.
func (r Relevance) Shortlist() []int64 {
	type match struct {
		entry     Entry
		relevance float64
	}
	order := func(a, b match) int {
		return cmp.Or(cmp.Compare(b.relevance, a.relevance), cmp.Compare(b.entry, a.entry))
	}
	var best [len(Kinds)][]match
	for entry, relevance := range r {
		m, list := match{entry, relevance}, best[entry%4]
		if len(list) == shortlisted && order(m, list[shortlisted-1]) > 0 {
			continue
		}
		at, _ := slices.BinarySearchFunc(list, m, order)
		list = slices.Insert(list, at, m)
		best[entry%4] = list[:min(len(list), shortlisted)]
	}
	var ids []int64
	for _, m := range slices.Concat(best[:]...) {
		ids = append(ids, int64(m.entry/4))
	}
	return ids
}

// Traits is what counts in a memory apart from its words.
type Traits struct {
	Kind       Kind
	Predicate  string
	Confidence float64
	Age        time.Duration
}

// Score runs from 0 to 1. At equal relevance a fact beats a message, and a present job a past one.
func (q Query) Score(relevance float64, t Traits) float64 {
	worth := 0.55 + 0.2*t.Confidence + 0.1*math.Exp2(-float64(max(0, t.Age))/float64(halfLife))
	if t.Kind != Message && t.Predicate != "worked_at" {
		worth += 0.15
	}
	if t.Kind == AboutOthers && q.Personal {
		worth *= 0.75
	}
	return math.Round(min(1, relevance*worth)*1e4) / 1e4
}
