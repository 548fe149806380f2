// Package crypt gives a secret the form in which it is stored. With a key that is
// AES-256-GCM under a random nonce, and with none it is the secret itself.
//
// The form shows which it is, so that neither is ever taken for the other.
package crypt

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/base64"
	"errors"
	"strings"
)

// Every stored form but a plain one starts with reserved.
const (
	reserved        = "jisr:"
	encryptedPrefix = reserved + "aes256gcm:"
	// escapedPrefix goes before a plain secret that happens to start with reserved.
	escapedPrefix = reserved + "plain:"

	// Dropped is stored in place of a secret whose key was lost.
	Dropped = reserved + "dropped"
)

// ErrUnreadable says that a secret was stored with another key or with none, or has been damaged.
var ErrUnreadable = errors.New("the key does not fit the stored secret")

// Key encrypts and decrypts. A nil Key is no key, and leaves secrets plain.
type Key struct {
	aead cipher.AEAD
}

func newKey(raw []byte) (*Key, error) {
	block, err := aes.NewCipher(raw)
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return nil, err
	}
	return &Key{aead: aead}, nil
}

// Encrypt returns a secret's stored form.
func (k *Key) Encrypt(secret string) string {
	switch {
	case k != nil:
		sealed := k.aead.Seal(nil, nil, []byte(secret), nil)
		return encryptedPrefix + base64.StdEncoding.EncodeToString(sealed)
	case strings.HasPrefix(secret, reserved):
		return escapedPrefix + secret
	default:
		return secret
	}
}

// Decrypt returns the secret, or ErrUnreadable for any form that this key's Encrypt did not make.
func (k *Key) Decrypt(stored string) (string, error) {
	if k == nil {
		return readPlain(stored)
	}

	encoded, isEncrypted := strings.CutPrefix(stored, encryptedPrefix)
	if !isEncrypted {
		return "", ErrUnreadable
	}
	sealed, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return "", ErrUnreadable
	}
	secret, err := k.aead.Open(nil, nil, sealed, nil)
	if err != nil {
		return "", ErrUnreadable
	}
	return string(secret), nil
}

func readPlain(stored string) (string, error) {
	if secret, isEscaped := strings.CutPrefix(stored, escapedPrefix); isEscaped {
		return secret, nil
	}
	if strings.HasPrefix(stored, reserved) {
		return "", ErrUnreadable
	}
	return stored, nil
}
