package ratelimit

import (
	"context"
	"hash/crc32"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// takeShared counts in the database, where every replica does.
func (l *Limiter) takeShared(ctx context.Context, key string) error {
	// A key that goes on calling past its limit must not take a writer's time with each call.
	if wait := l.knownWait(key); wait > 0 {
		return refusal(l.Limit, l.Per, wait)
	}

	caller := l.Per + " " + key
	return l.DB.Write(ctx, lockID(caller), func(tx *store.Tx) error {
		// If the Limit-th newest call still counts, the window is full until it expires.
		freeAt, full, err := store.One(tx, store.Column[int64], `
			SELECT expires_at FROM rate_calls
			WHERE caller = ? AND expires_at > ?
			ORDER BY expires_at DESC
			LIMIT 1 OFFSET ?`,
			caller, tx.Now, l.Limit-1)
		if err != nil {
			return err
		}
		if full {
			l.noteFull(key, tx.Now, time.UnixMicro(freeAt))
			return refusal(l.Limit, l.Per, time.UnixMicro(freeAt).Sub(tx.Now))
		}

		return tx.Exec("INSERT INTO rate_calls (caller, expires_at) VALUES (?, ?)", caller, tx.Now.Add(l.Window))
	})
}

func (l *Limiter) knownWait(key string) time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.full.wait(key, 1, l.DB.Clock.Now())
}

func (l *Limiter) noteFull(key string, now, freeAt time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.full.add(key, now, freeAt)
}

// lockID stands in for a shop's id, so that a caller's writes never overlap. No shop
// has a negative id, so a caller takes turns only with other callers.
func lockID(caller string) int64 {
	return -1 - int64(crc32.ChecksumIEEE([]byte(caller)))
}

// Forget drops some shared calls that no longer count.
func Forget(tx *store.Tx, limit int) (int64, error) {
	if !tx.Postgres() {
		return 0, nil
	}
	return tx.ExecCount(`
		DELETE FROM rate_calls
		WHERE ctid = ANY (ARRAY(SELECT ctid FROM rate_calls WHERE expires_at <= ? LIMIT ?))`,
		tx.Now, limit)
}
