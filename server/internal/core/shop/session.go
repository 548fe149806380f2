package shop

import (
	"cmp"
	"context"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// SessionTime is how long a sign-in lasts.
const SessionTime = 7 * 24 * time.Hour

// SignIn returns a token that stands for an owner's key or the operator's token.
func (s *Service) SignIn(ctx context.Context, key string) (string, error) {
	caller, err := s.Authenticate(ctx, key)
	if err != nil {
		return "", err
	}
	if !caller.IsOwner() {
		return "", fault.New(fault.Forbidden, "Only an owner's key or the operator's token can sign in.")
	}
	token := newKey("", 24)
	return token, s.DB.Write(ctx, store.NoShop, func(tx *store.Tx) error {
		return tx.Exec("INSERT INTO sessions (token_hash, key_hash, expires_at) VALUES (?, ?, ?)", hashKey(token), caller.KeyHash, tx.Now.Add(SessionTime))
	})
}

// BySession returns who signed in, for as long as their key works.
func (s *Service) BySession(ctx context.Context, token string) (*Caller, error) {
	hash, err := store.Query(ctx, s.DB, func(tx *store.Tx) (string, error) {
		hash, _, err := store.One(tx, store.Column[string], "SELECT key_hash FROM sessions WHERE token_hash = ? AND expires_at > ?", hashKey(token), tx.Now)
		return hash, err
	})
	if err != nil || hash == "" {
		return nil, cmp.Or(err, ErrUnknownKey)
	}
	return s.ByKeyHash(ctx, hash)
}

// SignOut ends a session.
func (s *Service) SignOut(ctx context.Context, token string) error {
	return s.DB.Write(ctx, store.NoShop, func(tx *store.Tx) error { return tx.Exec("DELETE FROM sessions WHERE token_hash = ?", hashKey(token)) })
}

// ForgetSessions drops some sessions that have expired.
func ForgetSessions(tx *store.Tx, limit int) (int64, error) {
	return tx.Count("DELETE FROM sessions WHERE token_hash IN (SELECT token_hash FROM sessions WHERE expires_at <= ? LIMIT ?)", tx.Now, limit)
}
