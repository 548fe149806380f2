package shop

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// rotation says which of a connection's credentials to replace.
type rotation struct {
	key, secret bool
	overlap     time.Duration
}

type rotationRequest interface {
	GetRotateKey() bool
	GetRotateSecret() bool
	GetSecretOverlapSeconds() int32
}

func rotationOf(req rotationRequest) (rotation, error) {
	r := rotation{req.GetRotateKey(), req.GetRotateSecret(), time.Duration(req.GetSecretOverlapSeconds()) * time.Second}
	if r.overlap > 0 && !r.secret {
		return r, fault.Field("secret_overlap_seconds", "needs 'rotate_secret'.")
	}
	return r, nil
}

// apply returns the credentials that it made. Only the key's hash is stored.
func (r rotation) apply(tx *store.Tx, connectionID int64, keyPrefix string) (key, secret string, err error) {
	if r.key {
		key = newKey(keyPrefix, 24)
		err = tx.Exec("UPDATE connections SET key_hash = ?, key_hint = ? WHERE id = ?", hashKey(key), key[len(key)-4:], connectionID)
	}
	if r.secret && err == nil {
		secret = sign.NewSecret()
		old, until := "NULL", time.Time{}
		if r.overlap > 0 {
			old, until = "secret", tx.Now.Add(r.overlap)
		}
		err = tx.Exec("UPDATE connections SET old_secret = "+old+", old_secret_until = ?, secret = ? WHERE id = ?", until, secret, connectionID)
	}
	return key, secret, err
}

func revoke(tx *store.Tx, connectionID int64) error {
	return tx.Exec(`
		UPDATE connections SET key_hash = NULL, key_hint = NULL, secret = NULL, old_secret = NULL, old_secret_until = NULL
		WHERE id = ?`, connectionID)
}
