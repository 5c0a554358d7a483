package fakesmtp

import (
	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

func (s *session) AuthMechanisms() []string {
	if s.server.quirks.Mechanisms == nil {
		return []string{sasl.Plain}
	}
	return s.server.quirks.Mechanisms
}

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	switch mechanism {
	case sasl.Plain:
		return sasl.NewPlainServer(func(_, user, password string) error { return s.logIn(user, password) }), nil
	case sasl.Login:
		return &loginExchange{session: s}, nil
	}
	return nil, smtp.ErrAuthFailed
}

func (s *session) logIn(user, password string) error {
	if s.loggedIn = user == "tend" && password == "p@ss"; !s.loggedIn {
		return smtp.ErrAuthFailed
	}
	return nil
}

// loginExchange is the server's side of AUTH LOGIN.
type loginExchange struct {
	session *session
	user    string
}

func (e *loginExchange) Next(response []byte) (challenge []byte, done bool, err error) {
	switch {
	case response == nil:
		return []byte("Username:"), false, nil
	case e.user == "":
		e.user = string(response)
		return []byte("Password:"), false, nil
	}
	return nil, true, e.session.logIn(e.user, string(response))
}
