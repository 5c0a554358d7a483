package fakepush

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
)

// Decrypt opens a push of one record, as RFC 8291 and RFC 8188 say a browser does.
func Decrypt(body []byte, own *ecdh.PrivateKey, auth []byte) ([]byte, error) {
	const saltEnd, keyStart, keyEnd = 16, 21, 86
	if len(body) < keyEnd || body[keyStart-1] != keyEnd-keyStart {
		return nil, errors.New("the header is malformed")
	}
	sender, err := ecdh.P256().NewPublicKey(body[keyStart:keyEnd])
	if err != nil {
		return nil, err
	}
	shared, err := own.ECDH(sender)
	if err != nil {
		return nil, err
	}
	derive := func(secret, salt []byte, info string, length int) []byte {
		key, _ := hkdf.Key(sha256.New, secret, salt, info, length) // it fails only on a great length
		return key
	}
	material := derive(shared, auth, "WebPush: info\x00"+string(own.PublicKey().Bytes())+string(sender.Bytes()), 32)
	block, _ := aes.NewCipher(derive(material, body[:saltEnd], "Content-Encoding: aes128gcm\x00", 16))
	gcm, _ := cipher.NewGCM(block)
	padded, err := gcm.Open(nil, derive(material, body[:saltEnd], "Content-Encoding: nonce\x00", 12), body[keyEnd:], nil)
	plain, isLast := bytes.CutSuffix(bytes.TrimRight(padded, "\x00"), []byte{2})
	if err == nil && !isLast {
		err = errors.New("the record does not say that it is the last")
	}
	return plain, err
}
