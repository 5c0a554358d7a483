package notify

import (
	"net/netip"
	"net/url"
	"strings"
)

// At returns the message with its link made whole. If publicURL is empty, or has a host such as
// 0.0.0.0 that no device can open, the link is left out.
func (m Message) At(publicURL string) Message {
	switch {
	case m.Link == "":
	case canBeOpened(publicURL):
		m.Link = publicURL + m.Link
	default:
		m.Link, m.Note = "", strings.TrimSpace(m.Note+"\n"+m.WithoutLink)
	}
	return m
}

func canBeOpened(publicURL string) bool {
	u, err := url.Parse(publicURL)
	if err != nil {
		return false
	}
	ip, _ := netip.ParseAddr(u.Hostname())
	return u.Hostname() != "" && !ip.IsUnspecified()
}
