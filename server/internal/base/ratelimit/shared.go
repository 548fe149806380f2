package ratelimit

import (
	"context"
	"hash/crc32"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// takeShared counts in the database, where every replica does.
func (l *Limiter) takeShared(ctx context.Context, key string) error {
	key = l.Per + " " + key
	// No shop has a negative id, so a key takes turns only with other keys.
	return l.DB.Write(ctx, -1-int64(crc32.ChecksumIEEE([]byte(key))), func(tx *store.Tx) error {
		free, full, err := store.One(tx, store.Column[int64],
			"SELECT expires_at FROM rate_calls WHERE caller = ? AND expires_at > ? ORDER BY expires_at DESC LIMIT 1 OFFSET ?", key, tx.Now, l.Limit-1)
		switch {
		case err != nil:
			return err
		case full:
			return l.refusal(time.UnixMicro(free).Sub(tx.Now))
		}
		return tx.Exec("INSERT INTO rate_calls (caller, expires_at) VALUES (?, ?)", key, tx.Now.Add(l.Window))
	})
}

// Forget drops some shared calls that no longer count.
func Forget(tx *store.Tx, limit int) (int64, error) {
	if !tx.Postgres() {
		return 0, nil
	}
	return tx.Count("DELETE FROM rate_calls WHERE ctid = ANY (ARRAY(SELECT ctid FROM rate_calls WHERE expires_at <= ? LIMIT ?))", tx.Now, limit)
}
