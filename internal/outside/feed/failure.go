package feed

import (
	"compress/gzip"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
)

var (
	errPrivate     = errors.New("the link leads to a private network address, which Tend fetches only if its administrator turns on TEND_ALLOW_PRIVATE_FEEDS")
	errTooLarge    = errors.New("the calendar is larger than 10 MB, which is Tend's limit")
	errTooSlow     = errors.New("the calendar's server did not send it within 20 seconds")
	errRedirects   = errors.New("the link redirects more than 5 times")
	errBadRedirect = errors.New("the link redirects to something that is not a web address")
	errCutOff      = errors.New("the download was cut off before the calendar's end")
	errDamaged     = errors.New("the calendar's server sent it in a form that Tend can't unpack")
	errNoHost      = errors.New("the link's server could not be found: check the link for a typing mistake")
	errCertificate = errors.New("the calendar's server has a security certificate that is expired or not trusted")
	errUnreachable = errors.New("the calendar's server could not be reached")
)

// explain replaces an error of net/http, whose text holds the URL, and does not wrap it.
func explain(err, otherwise error) error {
	for _, own := range []error{errPrivate, errRedirects, errBadRedirect} {
		if errors.Is(err, own) {
			return own
		}
	}
	if failure, ok := errors.AsType[*net.DNSError](err); ok && failure.IsNotFound {
		return errNoHost
	}
	if failure, ok := errors.AsType[net.Error](err); ok && failure.Timeout() {
		return errTooSlow
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return errCertificate
	}
	if errors.Is(err, gzip.ErrHeader) || errors.Is(err, gzip.ErrChecksum) {
		return errDamaged
	}
	return otherwise
}

// statusError leaves out the server's own words, which could repeat the URL.
func statusError(status int) error {
	reason := "the calendar's server gave an unexpected answer"
	switch {
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		reason = "the calendar's server wants a login or refuses this link: use a subscription link that works without signing in"
	case status == http.StatusNotFound || status == http.StatusGone:
		reason = "there is no calendar at this link: it may have been moved or removed"
	case status == http.StatusTooManyRequests:
		reason = "the calendar's server is getting too many requests"
	case status >= http.StatusInternalServerError:
		reason = "the calendar's server has a problem"
	}
	return fmt.Errorf("%s (HTTP %d)", reason, status)
}
