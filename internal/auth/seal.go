package auth

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
)

func (k Key) sealer() cipher.AEAD {
	derived := sha256.Sum256([]byte(k.Digest("sealing", "")))
	block, _ := aes.NewCipher(derived[:]) // it fails only on a key of the wrong length
	sealer, _ := cipher.NewGCMWithRandomNonce(block)
	return sealer
}

// Seal encrypts a secret that Tend must be able to read again.
func (k Key) Seal(secret string) string {
	return b64.EncodeToString(k.sealer().Seal(nil, nil, []byte(secret), nil))
}

// Open returns what was sealed, or "" if it was sealed with another key.
func (k Key) Open(sealed string) string {
	data, _ := b64.DecodeString(sealed)
	secret, _ := k.sealer().Open(nil, nil, data, nil)
	return string(secret)
}
