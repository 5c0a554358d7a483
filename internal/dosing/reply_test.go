package dosing

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestReplies(t *testing.T) {
	take, skip := Reply{Intent: Take}, Reply{Intent: Skip}
	for text, want := range map[string]Reply{
		"done": take, "Took it!": take, "yep": take, "  DONE.  ": take, "ok done, thanks": take, "I’ve taken it": take,
		":+1:": take, ":thumbsup::skin-tone-3:": take, "👍🏽": take, "✔️": take, "*done*": take, "just took my pills": take,
		"taking it now": take, "took this one, thank you": take, "yes :white_check_mark:": take,
		"took with coffee":          {Intent: Take, Note: "with coffee"},
		"Done! Feeling fine":        {Intent: Take, Note: "Feeling fine"},
		"yep, took it after lunch":  {Intent: Take, Note: "after lunch"},
		"took the warfarin":         {Intent: Take, Medicines: []string{"Warfarin"}},
		"no":                        skip,
		"Nope.":                     skip,
		"skipping it":               skip,
		"passing today":             skip,
		"not today":                 skip,
		"I'm not taking it":         skip,
		"skipping it, stomach off":  {Intent: Skip, Note: "stomach off"},
		"skipping it stomach off":   {Intent: Skip, Note: "stomach off"},
		"no, stomach off":           {Intent: Skip, Note: "stomach off"},
		"skip - my head hurts":      {Intent: Skip, Note: "my head hurts"},
		"skip, told not to take it": {Intent: Skip, Note: "told not to take it"},
		"snooze":                    {Intent: Snooze, Minutes: 15},
		"snooze 20":                 {Intent: Snooze, Minutes: 20},
		"Snooze for 10 mins":        {Intent: Snooze, Minutes: 10},
		"snooze 1h":                 {Intent: Snooze, Minutes: 60},
		"remind me in half an hour": {Intent: Snooze, Minutes: 30},
		"undo":                      {Intent: Undo},
	} {
		assert.Equal(t, want, ParseReply(text, []string{"Warfarin"}), text)
	}
}

func TestDoubtfulRepliesAreUnclear(t *testing.T) {
	for _, text := range []string{
		"", "ok", "hmm", "Not done yet", "haven't taken it", "havent taken it", "didn’t take it", "not yet", "done?",
		"have I taken it", "did i", "almost done", "will do", "yes, in a minute", "yep once I get home", "took half",
		"done, I think", "took it yesterday", "took 2", "took the vitamins", "done... not", "done 👎", "I had not",
		"no problem, took it", "no idea", "no worries", "no, not yet", "no, I'll take it after lunch", "no, I haven't",
		"no I already have", "not taking it yet", "don't skip it", "skip tomorrow", "skip vitamins", "yes no", "yesterday",
		"snooze 0", "snooze -5", "snooze 999", "snooze 1.5h", "undone", "nothing", ":-1:",
		"no, remind me in 20", "no, in an hour", "No, in 10 mins", "no, not now", "nope, still driving", "no, I had it already", "no, I did",
		"no, don't skip", "skip one", "skip it next week", "took one", "I took just one", "done, out of the blue one",
		"took it before bed last night", "did you",
	} {
		assert.Equal(t, Reply{}, ParseReply(text, []string{"Warfarin"}), text)
	}
}

func TestRepliesThatNameAMedicine(t *testing.T) {
	medicines := []string{"Adderall", "Adderall XR", "Vitamin D", "Vitamin B12"}
	for text, want := range map[string]Reply{
		"took adderall":                    {Intent: Take, Medicines: []string{"Adderall"}},
		"adderall xr done":                 {Intent: Take, Medicines: []string{"Adderall XR"}},
		"took vitamin d and vitamin b12":   {Intent: Take, Medicines: []string{"Vitamin D", "Vitamin B12"}},
		"skipping the adderall, can't eat": {Intent: Skip, Note: "can't eat", Medicines: []string{"Adderall"}},
		"took the vitamin":                 {},
		"took adderall, skip vitamin d":    {},
		"done except adderall":             {},
		"done, ran out of adderall":        {},
	} {
		assert.Equal(t, want, ParseReply(text, medicines), text)
	}
}
