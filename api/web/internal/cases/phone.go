package cases

import (
	"cmp"

	"tend/internal/labor"
	"tend/models/cases"
)

// phoneLink is a number to tap. It is empty if there is none.
type phoneLink struct {
	Label string `json:"label"`
	Dial  string `json:"dial"`
}

func linkTo(label, number string) phoneLink {
	if number == "" {
		return phoneLink{}
	}
	return phoneLink{label, labor.Dial(number)}
}

// herPhone is the woman's number, for a midwife.
func herPhone(c *cases.Case) phoneLink { return linkTo(c.Flags.Phone, c.Flags.Phone) }

// calls are the numbers that a woman's page offers.
type calls struct {
	Midwife   phoneLink `json:"midwife"`
	Emergency phoneLink `json:"emergency"`
}

func callsOf(c cases.Contacts) calls {
	return calls{linkTo("Phone "+cmp.Or(c.MidwifeName, "your midwife"), c.MidwifePhone), linkTo("Emergency "+c.Emergency, c.Emergency)}
}
