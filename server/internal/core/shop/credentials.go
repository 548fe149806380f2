package shop

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

const (
	connectionKeyPrefix  = "ck_live_"
	integrationKeyPrefix = "ik_live_"
	operatorTokenPrefix  = "op_live_"
	publicKeyPrefix      = "pk_live_"

	keyBytes       = 24
	publicKeyBytes = 12
	// keyHintLength is how much of a key's end is stored in the clear, to tell keys apart.
	keyHintLength = 4
)

func newKey(prefix string) string {
	return prefix + randomHex(keyBytes)
}

func newPublicKey() string {
	return publicKeyPrefix + randomHex(publicKeyBytes)
}

func randomHex(bytes int) string {
	random := make([]byte, bytes)
	_, _ = rand.Read(random) // It never fails.
	return hex.EncodeToString(random)
}

// hashKey returns what is stored of a key. A key has 192 random bits, so a fast hash is
// safe and can be an index.
func hashKey(key string) string {
	sum := sha256.Sum256([]byte(key))
	return hex.EncodeToString(sum[:])
}

// rotation says which of a connection's credentials to replace.
type rotation struct {
	key    bool
	secret bool
	// overlap is how long the old secret signs beside the new.
	overlap time.Duration
}

type rotationRequest interface {
	GetRotateKey() bool
	GetRotateSecret() bool
	GetSecretOverlapSeconds() int32
}

func rotationOf(req rotationRequest) (rotation, error) {
	r := rotation{
		key:     req.GetRotateKey(),
		secret:  req.GetRotateSecret(),
		overlap: time.Duration(req.GetSecretOverlapSeconds()) * time.Second,
	}
	if r.overlap > 0 && !r.secret {
		return rotation{}, fault.Field("secret_overlap_seconds", "needs 'rotate_secret'.")
	}
	return r, nil
}

// credentials are what a rotation made. One that it did not replace is "".
type credentials struct {
	key    string
	secret string
}

func (r rotation) apply(tx *store.Tx, connectionID int64, keyPrefix string) (credentials, error) {
	var made credentials
	if r.key {
		made.key = newKey(keyPrefix)
		if err := storeKey(tx, connectionID, made.key); err != nil {
			return credentials{}, err
		}
	}
	if r.secret {
		made.secret = sign.NewSecret()
		if err := storeSecret(tx, connectionID, made.secret, r.overlap); err != nil {
			return credentials{}, err
		}
	}
	return made, nil
}

// storeKey keeps only the key's hash and hint.
func storeKey(tx *store.Tx, connectionID int64, key string) error {
	hint := key[len(key)-keyHintLength:]
	return tx.Exec("UPDATE connections SET key_hash = ?, key_hint = ? WHERE id = ?", hashKey(key), hint, connectionID)
}

func storeSecret(tx *store.Tx, connectionID int64, secret string, overlap time.Duration) error {
	stored, err := tx.Encrypt(secret)
	if err != nil {
		return err
	}

	if overlap > 0 {
		return tx.Exec("UPDATE connections SET old_secret = secret, overlap_until = ?, secret = ? WHERE id = ?",
			tx.Now.Add(overlap), stored, connectionID)
	}
	return tx.Exec("UPDATE connections SET old_secret = NULL, overlap_until = NULL, secret = ? WHERE id = ?",
		stored, connectionID)
}

func deleteCredentials(tx *store.Tx, connectionID int64) error {
	return tx.Exec(`
		UPDATE connections
		SET key_hash = NULL, key_hint = NULL, secret = NULL, old_secret = NULL, overlap_until = NULL
		WHERE id = ?`,
		connectionID)
}
