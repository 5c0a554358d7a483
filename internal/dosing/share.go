package dosing

import (
	"encoding/json"
	"errors"
	"math/big"
	"regexp"
	"strings"

	"github.com/shopspring/decimal"

	"tend/internal/civil"
)

// SharesNeeded explains what SharesAddUp checks.
const SharesNeeded = "A pattern's amount is the day's total. With several reminders a day, give each a share, so that the shares add up to 1."

// Share is a reminder's part of the day's total: "0.25", or "1/3" where no decimal is exact. Empty means all of it.
type Share string

var shareForm = regexp.MustCompile(`^(\d?\.\d{1,6}|1|[1-9]\d?/[1-9]\d?)$`)

// ParseShare reads a share above 0 and at most 1.
func ParseShare(s string) (Share, error) {
	if shareForm.MatchString(s) {
		if part := Share(s).fraction(); part.Sign() > 0 && part.Cmp(big.NewRat(1, 1)) <= 0 {
			if digits, exact := part.FloatPrec(); exact {
				return Share(part.FloatString(digits)), nil
			}
			return Share(part.String()), nil
		}
	}
	return "", errors.New(`must be above 0 and at most 1, such as 0.5 or "1/3"`)
}

// MarshalJSON writes a number where one is exact.
func (s Share) MarshalJSON() ([]byte, error) {
	if strings.Contains(string(s), "/") {
		return json.Marshal(string(s))
	}
	return []byte(s), nil
}

func (s Share) fraction() *big.Rat {
	if part, ok := new(big.Rat).SetString(string(s)); ok {
		return part
	}
	return big.NewRat(1, 1)
}

func (s Share) of(total decimal.Decimal) decimal.Decimal {
	if s == "" {
		return total
	}
	return decimal.NewFromBigRat(new(big.Rat).Mul(total.Rat(), s.fraction()), 4)
}

// eachKindOfDay visits the reminders due on every day until their rhythms repeat, or for ten years.
func (r Regimen) eachKindOfDay(visit func(due []Part)) {
	period, first := 7, civil.Date("2000-01-01")
	for _, p := range r.Parts {
		if p.EveryDays > 1 {
			period, first = min(period/gcd(period, p.EveryDays)*p.EveryDays, 3660), max(first, p.Anchor)
		}
	}
	for n := range period {
		visit(r.dueOn(first.AddDays(n)))
	}
	for _, p := range r.Parts { // before the last of them has begun
		if p.EveryDays > 1 {
			visit(r.dueOn(p.Anchor))
		}
	}
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// SharesAddUp reports whether, on every day, the reminders ask for exactly the day's total.
func (r Regimen) SharesAddUp() bool {
	ok := true
	r.eachKindOfDay(func(due []Part) {
		sum := new(big.Rat)
		for _, p := range due {
			sum.Add(sum, p.Share.fraction())
		}
		ok = ok && (len(due) == 0 || sum.Cmp(big.NewRat(1, 1)) == 0)
	})
	return ok
}

// LargestPlainDay is the most that the medication's own dose comes to in a day.
func (r Regimen) LargestPlainDay() decimal.Decimal {
	most := 1
	r.eachKindOfDay(func(due []Part) { most = max(most, len(due)) })
	return r.Dose.Mul(decimal.NewFromInt(int64(most)))
}

// Clashes reports whether two rules can ask for a dose at the same moment.
func (r Rule) Clashes(other Rule) bool {
	if r.Clock != other.Clock || r.Weekdays&other.Weekdays == 0 {
		return false
	}
	return r.EveryDays <= 1 || other.EveryDays <= 1 || r.Anchor.DaysSince(other.Anchor)%gcd(r.EveryDays, other.EveryDays) == 0
}
