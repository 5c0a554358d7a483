package kit

import (
	"tend/api/rest"
	"tend/internal/fault"
	"tend/internal/input"
)

// AskedPart is the part of a long list that the URL's "page" parameter asks for.
func (v *Visit) AskedPart(size int) (input.Page, error) {
	var checks fault.Checks
	number := rest.QueryInt(v.Gin, &checks, "page", 1, 1, 100_000)
	return input.Page{Number: number, Size: size}, checks.Err()
}

// Neighbors are the numbers of the parts before and after one, or 0 where there is none.
type Neighbors struct{ Newer, Older int }

// NeighborsOf is for a list of total rows, the newest first.
func NeighborsOf(part input.Page, total int) Neighbors {
	n := Neighbors{Newer: part.Number - 1}
	if part.Number*part.Size < total {
		n.Older = part.Number + 1
	}
	return n
}
