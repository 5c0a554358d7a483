package feed

import (
	"errors"
	"net/url"
	"strings"
	"unicode/utf8"
)

const maxURL = 2000

var (
	errNotURL  = errors.New("must be a link that starts with https://, http:// or webcal://")
	errLongURL = errors.New("must be at most 2000 characters")
)

// ParseURL returns a feed's link as Tend stores and fetches it. Its errors
// continue a field's name, and never quote the link.
func ParseURL(raw string) (string, error) {
	scheme, rest, _ := strings.Cut(strings.TrimSpace(raw), "://")
	switch scheme = strings.ToLower(scheme); scheme {
	case "webcal", "webcals":
		scheme = "https"
	case "http", "https":
	default:
		return "", errNotURL
	}
	// net/http would send a space in a query as it stands, which breaks the request.
	link := scheme + "://" + strings.ReplaceAll(rest, " ", "%20")
	if utf8.RuneCountInString(link) > maxURL {
		return "", errLongURL
	}
	if u, err := url.Parse(link); err != nil || u.Hostname() == "" || !utf8.ValidString(link) || strings.ContainsFunc(link, isControl) {
		return "", errNotURL
	}
	return link, nil
}

func isControl(r rune) bool { return r < ' ' || r == 0x7f }
