package dosing

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Intent is what a patient wants done with a dose.
type Intent string

const (
	Unclear Intent = ""
	Take    Intent = "take"
	Skip    Intent = "skip"
	Snooze  Intent = "snooze"
	Undo    Intent = "undo"
)

// Reply is a typed answer, understood.
type Reply struct {
	Intent    Intent
	Note      string   // a remark on a taken dose, or the reason for a skip
	Minutes   int      // of a snooze
	Medicines []string // those it singles out; none means all
}

// Reading a "not yet" as "taken" silences a reminder, and asking again costs
// little. So a reply must be made of known words, and only then may a remark follow.
var (
	tookWords = vocabulary("done took taken did had swallowed finished")
	yesWords  = vocabulary("yes y yep yup yeah yea yess 👍 ✅ ✔ ✓")
	skipWords = vocabulary("skip skipping skipped pass passing")
	noWords   = vocabulary("no n nope nah")
	fillers   = vocabulary(`i im ive am have just already it its them both all the my this now today and
		ok okay thanks thx please dose doses meds med medicine medication pill pills tablet tablets`)

	remarkOpeners = vocabulary("with after before at earlier")
	reasonOpeners = vocabulary("because cause cuz since as due")
	// After a bare "no", most remarks mean "not yet". It is a skip only with one of these.
	reasonWords = vocabulary(`because stomach tummy belly sick unwell nausea nauseous nauseated vomiting throwing diarrhea dizzy headache hurts pain
		rash bleeding allergic effects doctor doctors dr nurse pharmacist fasting surgery procedure ran empty`)

	// Words that put a remark or a reason in doubt.
	notNow = vocabulary(`yet later soon shortly tomorrow yesterday last next week weekend wait snooze remind
		but except only one ones other maybe unsure kidding`)
	notTaken   = vocabulary("not no never havent didnt dont cant wont will ill gonna going half think forgot guess probably almost wrong skip skipping skipped")
	notSkipped = vocabulary("took taken done did already")
	notRefusal = vocabulary("take taking will ill gonna going havent didnt minute minutes min sec second once when after forgot idea sure")

	wordForm   = regexp.MustCompile(`[\p{L}\p{N}][\p{L}\p{N}\p{M}'’]*|[^\s\p{P}\p{Z}\p{M}\p{Sk}]`)
	yesEmoji   = regexp.MustCompile(`:(\+1|thumbsup|white_check_mark|heavy_check_mark):(:skin-tone-\d:)?`)
	question   = regexp.MustCompile(`^(have|had|did|am|should) (i|you)\b|^(is|was) it\b`)
	refusal    = regexp.MustCompile(`(?i)^((?:i['’]?m |i am )?)not (?:taking|today)\b`)
	snoozeForm = regexp.MustCompile(`^(?:snooze|remind me)(?: it| again)?(?: for| in)?(?: (\d{1,3}) ?(m|mins?|minutes?|h|hrs?|hours?)?)?(?: please)?$`)
	thisOne    = regexp.MustCompile(`(?i)\b(this) one\b`)
	thankYou   = regexp.MustCompile(`(?i)\bthank you\b`)
	halfHour   = strings.NewReplacer("half an hour", "30", "an hour", "60")
)

func vocabulary(list string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(list) {
		set[word] = true
	}
	return set
}

type word struct {
	text       string // lower case, no apostrophes
	start      int
	afterPause bool // punctuation stands before it
}

func words(text string) []word {
	var found []word
	end := 0
	for _, span := range wordForm.FindAllStringIndex(text, -1) {
		plain := strings.NewReplacer("'", "", "’", "").Replace(strings.ToLower(text[span[0]:span[1]]))
		found = append(found, word{plain, span[0], strings.Trim(text[end:span[0]], " *_") != ""})
		end = span[1]
	}
	return found
}

func anyOf(ws []word, sets ...map[string]bool) bool {
	return slices.ContainsFunc(ws, func(w word) bool {
		return slices.ContainsFunc(sets, func(set map[string]bool) bool { return set[w.text] })
	})
}

// ParseReply reads a typed answer to a reminder about the named medicines.
func ParseReply(text string, medicines []string) Reply {
	text = yesEmoji.ReplaceAllString(strings.TrimSpace(text), " 👍 ")
	text = refusal.ReplaceAllString(text, "${1}skipping")
	text = thankYou.ReplaceAllString(thisOne.ReplaceAllString(text, "$1"), "thanks")
	ws := words(text)
	var plain []string
	for _, w := range ws {
		plain = append(plain, w.text)
	}
	sentence := strings.Join(plain, " ")
	switch {
	case strings.ContainsAny(text, "?？") || question.MatchString(sentence):
		return Reply{}
	case sentence == "undo":
		return Reply{Intent: Undo}
	case sentence == "taking it now" || sentence == "taking now" || sentence == "taking them now":
		return Reply{Intent: Take}
	}
	if m := snoozeForm.FindStringSubmatch(halfHour.Replace(sentence)); m != nil {
		if strings.Contains(text, "-") { // "snooze -5" is not "snooze 5"
			return Reply{}
		}
		return snoozeReply(m[1], m[2])
	}
	if reply := takeReply(text, ws, medicines); reply.Intent != Unclear {
		return reply
	}
	return skipReply(text, ws, medicines)
}

func snoozeReply(number, unit string) Reply {
	minutes, err := strconv.Atoi(number)
	if err != nil {
		minutes = DefaultSnoozeMinutes
	}
	if strings.HasPrefix(unit, "h") {
		minutes *= 60
	}
	if minutes < 1 || minutes > MaxSnoozeMinutes {
		return Reply{}
	}
	return Reply{Intent: Snooze, Minutes: minutes}
}

func takeReply(text string, ws []word, medicines []string) Reply {
	head, rest, named := opening(ws, medicines, tookWords, yesWords)
	switch {
	case !anyOf(head, tookWords, yesWords):
		return Reply{}
	case len(rest) == 0:
		return Reply{Intent: Take, Medicines: named}
	case anyOf(head, tookWords) && (rest[0].afterPause || remarkOpeners[rest[0].text]) &&
		!anyOf(rest, notNow, notTaken) && !singlesOut(rest, medicines):
		return Reply{Intent: Take, Note: text[rest[0].start:], Medicines: named}
	}
	return Reply{}
}

func skipReply(text string, ws []word, medicines []string) Reply {
	head, rest, named := opening(ws, medicines, skipWords, noWords)
	explicit := anyOf(head, skipWords)
	if !explicit && !anyOf(head, noWords) {
		return Reply{}
	}
	// Fillers after a pause begin the reason: "skip, my stomach is off".
	for i := len(head) - 1; len(rest) > 0 && i > 0 && fillers[head[i].text]; i-- {
		if head[i].afterPause {
			head, rest = ws[:i], ws[i:]
			break
		}
	}
	if len(rest) == 0 {
		if !explicit && anyOf(head, vocabulary("have already")) { // "no, I already have"
			return Reply{}
		}
		return Reply{Intent: Skip, Medicines: named}
	}
	// Without a pause, "skip vitamins" may name a medicine, not give a reason.
	isReason := rest[0].afterPause || reasonOpeners[rest[0].text] || explicit && anyOf(head, vocabulary("it today"))
	if !isReason || anyOf(rest, notNow, notSkipped) || !explicit && (anyOf(rest, notRefusal) || !anyOf(rest, reasonWords)) || singlesOut(rest, medicines) {
		return Reply{}
	}
	return Reply{Intent: Skip, Note: text[rest[0].start:], Medicines: named}
}

// opening splits ws after its leading run of fillers, medicine names and words in sets.
func opening(ws []word, medicines []string, sets ...map[string]bool) (head, rest []word, named []string) {
	i := 0
	for i < len(ws) {
		if fillers[ws[i].text] || anyOf(ws[i:i+1], sets...) {
			i++
		} else if medicine, length := nameAt(ws[i:], medicines); length > 0 {
			named = append(named, medicine)
			i += length
		} else {
			break
		}
	}
	return ws[:i], ws[i:], named
}

// nameAt finds the one medicine whose name, or the start of it, opens ws.
func nameAt(ws []word, medicines []string) (medicine string, length int) {
	best, tied := 0, false
	for _, candidate := range medicines {
		name := words(candidate)
		n := 0
		for n < len(name) && n < len(ws) && name[n].text == ws[n].text {
			n++
		}
		score := 2 * n
		if n == len(name) {
			score++ // "Adderall" means Adderall, not Adderall XR
		}
		if n > 0 && score > best {
			medicine, length, best, tied = candidate, n, score, false
		} else if score == best && candidate != medicine {
			tied = true
		}
	}
	if tied {
		return "", 0
	}
	return medicine, length
}

// singlesOut reports whether a remark mentions one of several medicines, which
// leaves open whether the answer is for all of them.
func singlesOut(remark []word, medicines []string) bool {
	if len(medicines) < 2 {
		return false
	}
	for i := range remark {
		if _, length := nameAt(remark[i:], medicines); length > 0 {
			return true
		}
	}
	return false
}
