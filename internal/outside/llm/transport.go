package llm

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"strings"
)

// filtered cuts off a response at maxResponse, and takes the comments out of a stream.
type filtered struct{ http.RoundTripper }

func (f filtered) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := f.RoundTripper.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	body := io.LimitReader(response.Body, maxResponse)
	if strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		body = &uncommented{lines: bufio.NewReader(body)}
	}
	response.Body = struct {
		io.Reader
		io.Closer
	}{body, response.Body}
	return response, nil
}

// uncommented drops lines such as ": thinking". The client library would join them
// to an error that comes later in the stream, and then fail to read that error.
type uncommented struct {
	lines  *bufio.Reader
	unread []byte
	err    error
}

func (u *uncommented) Read(p []byte) (int, error) {
	for len(u.unread) == 0 {
		if u.err != nil {
			return 0, u.err
		}
		if u.unread, u.err = u.lines.ReadBytes('\n'); bytes.HasPrefix(u.unread, []byte(":")) {
			u.unread = nil
		}
	}
	n := copy(p, u.unread)
	u.unread = u.unread[n:]
	return n, nil
}
