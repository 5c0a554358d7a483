package main

import (
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

// reader gathers the errors in settings. They never quote a value, which may be a secret.
type reader struct {
	lookup func(string) string
	err    error
}

func (r *reader) text(name string) string { return strings.TrimSpace(r.lookup(name)) }

func (r *reader) needs(name, other string) {
	if r.text(name) != "" && r.text(other) == "" {
		r.err = errors.Join(r.err, fmt.Errorf("%s needs %s too", name, other))
	}
}

func read[T any](r *reader, name string, fallback T, parse func(string) (T, error)) T {
	text := r.text(name)
	if text == "" {
		return fallback
	}
	value, err := parse(text)
	if err != nil {
		r.err = errors.Join(r.err, fmt.Errorf("%s: %w", name, err))
		return fallback
	}
	return value
}

func parseList[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(s string) (list []T, err error) {
		for entry := range strings.FieldsSeq(strings.ReplaceAll(s, ",", " ")) {
			value, err := parse(entry)
			if err != nil {
				return nil, err
			}
			list = append(list, value)
		}
		return list, nil
	}
}

func parseChoice(choices ...string) func(string) (string, error) {
	return func(s string) (string, error) {
		if s = strings.ToLower(s); !slices.Contains(choices, s) {
			return "", fmt.Errorf("must be %s", strings.Join(choices, " or "))
		}
		return s, nil
	}
}

func parseSwitch(s string) (bool, error) {
	switch strings.ToLower(s) {
	case "on", "true", "yes", "1":
		return true, nil
	case "off", "false", "no", "0":
		return false, nil
	}
	return false, errors.New("must be on or off")
}

func parseCount(s string) (int, error) {
	n, err := strconv.Atoi(s)
	if err != nil || n < 1 || n > 100_000_000 {
		return 0, errors.New("must be a whole number from 1 to 100000000")
	}
	return n, nil
}

func parseLevel(s string) (level slog.Level, err error) {
	if level.UnmarshalText([]byte(s)) != nil {
		err = errors.New("must be debug, info, warn or error")
	}
	return level, err
}

func parseAddress(s string) (string, error) {
	_, port, _ := net.SplitHostPort(s)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", errors.New("must be host:port, such as 127.0.0.1:3000")
	}
	return s, nil
}

func parseURL(s string) (string, error) {
	if u, err := url.Parse(s); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return "", errors.New("must be an http:// or https:// URL")
	}
	return s, nil
}

// parseBaseURL returns the URL with no "/" at its end.
func parseBaseURL(s string) (string, error) {
	if strings.ContainsAny(s, "?#") {
		return "", errors.New("must be a URL with no query")
	}
	return parseURL(strings.TrimRight(s, "/"))
}

func parseOrigin(s string) (string, error) {
	u, err := url.Parse(s)
	if err != nil || u.Scheme == "" || u.Host == "" {
		return "", errors.New("must be an origin such as https://admin.example.com")
	}
	return strings.ToLower(u.Scheme + "://" + u.Host), nil
}

func parseProxy(s string) (string, error) {
	_, notAddress := netip.ParseAddr(s)
	if _, notPrefix := netip.ParsePrefix(s); notAddress != nil && notPrefix != nil {
		return "", errors.New("must be IP addresses or ranges, such as 127.0.0.1,10.0.0.0/8")
	}
	return s, nil
}

func parseDatabaseURL(s string) (string, error) {
	if !strings.HasPrefix(s, "postgres://") && !strings.HasPrefix(s, "postgresql://") && !strings.Contains(s, "dbname=") {
		return "", errors.New("must be a PostgreSQL URL such as postgres://user:password@host/tend")
	}
	return s, nil
}

func parseSecret(s string) (string, error) {
	if len(s) < 16 {
		return "", errors.New("must be at least 16 characters; make one with: openssl rand -hex 32")
	}
	return s, nil
}

func parseAuthorities(file string) (*x509.CertPool, error) {
	pem, err := os.ReadFile(file)
	pool := x509.NewCertPool()
	if err == nil && !pool.AppendCertsFromPEM(pem) {
		err = errors.New("holds no PEM certificate")
	}
	return pool, err
}

func parseWait(s string) (time.Duration, error) {
	d, err := time.ParseDuration(s)
	if err != nil || d < 100*time.Millisecond || d > 24*time.Hour {
		return 0, errors.New("must be a time from 100ms to 24h, such as 5m or 90s")
	}
	return d, nil
}
