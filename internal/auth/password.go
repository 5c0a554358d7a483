// Package auth hashes passwords, and signs and checks tokens.
package auth

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"runtime"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

// cost holds argon2id's parameters. They are stored with each hash, so they can rise later.
type cost struct {
	memoryKiB, passes uint32
	threads           uint8
}

const costForm = "m=%d,t=%d,p=%d"

var (
	currentCost = cost{memoryKiB: 19 * 1024, passes: 2, threads: 1} // OWASP's recommendation
	// Each hash takes 19 MB, so a flood of logins must queue.
	hashing = make(chan struct{}, runtime.GOMAXPROCS(0))
	b64     = base64.RawStdEncoding
)

func (c cost) hash(password string, salt []byte) []byte {
	hashing <- struct{}{}
	defer func() { <-hashing }()
	// Keyboards differ in whether "é" is one code point or two.
	return argon2.IDKey([]byte(norm.NFKC.String(password)), salt, c.passes, c.memoryKiB, c.threads, 32)
}

// HashPassword returns an argon2id hash in the PHC string format.
func HashPassword(password string) string {
	c, salt := currentCost, []byte(rand.Text())
	return fmt.Sprintf("$argon2id$v=19$"+costForm+"$%s$%s",
		c.memoryKiB, c.passes, c.threads, b64.EncodeToString(salt), b64.EncodeToString(c.hash(password, salt)))
}

// CheckPassword reports whether password made hash. An empty hash, as for an
// unknown account, takes as long to refuse as a wrong password.
func CheckPassword(hash, password string) bool {
	c, salt, want, ok := parseHash(hash)
	if !ok {
		currentCost.hash(password, nil)
		return false
	}
	return subtle.ConstantTimeCompare(c.hash(password, salt), want) == 1
}

func parseHash(hash string) (c cost, salt, sum []byte, ok bool) {
	parts := strings.Split(hash, "$")
	if len(parts) != 6 {
		return c, nil, nil, false
	}
	_, costErr := fmt.Sscanf(parts[3], costForm, &c.memoryKiB, &c.passes, &c.threads)
	salt, saltErr := b64.DecodeString(parts[4])
	sum, sumErr := b64.DecodeString(parts[5])
	return c, salt, sum, costErr == nil && saltErr == nil && sumErr == nil
}
