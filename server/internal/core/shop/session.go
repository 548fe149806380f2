package shop

import (
	"context"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// SessionLifetime is how long a sign-in lasts.
const SessionLifetime = 7 * 24 * time.Hour

// SignIn returns a token that stands for an owner's key or the operator's token.
func (s *Service) SignIn(ctx context.Context, key string) (string, error) {
	caller, err := s.Authenticate(ctx, key)
	if err != nil {
		return "", err
	}
	if !caller.IsOwner() {
		return "", fault.New(fault.Forbidden, "Only an owner's key or the operator's token can sign in.")
	}

	token := randomHex(keyBytes)
	err = s.DB.Write(ctx, store.NoShop, func(tx *store.Tx) error {
		return tx.Exec("INSERT INTO sessions (token_hash, key_hash, expires_at) VALUES (?, ?, ?)",
			hashKey(token), caller.KeyHash, tx.Now.Add(SessionLifetime))
	})
	if err != nil {
		return "", err
	}
	return token, nil
}

// BySession returns who signed in, for as long as their key works.
func (s *Service) BySession(ctx context.Context, token string) (*Caller, error) {
	keyHash, err := store.Query(ctx, s.DB, func(tx *store.Tx) (string, error) {
		keyHash, _, err := store.One(tx, store.Column[string],
			"SELECT key_hash FROM sessions WHERE token_hash = ? AND expires_at > ?", hashKey(token), tx.Now)
		return keyHash, err
	})
	if err != nil {
		return nil, err
	}
	if keyHash == "" {
		return nil, ErrUnknownKey
	}
	return s.ByKeyHash(ctx, keyHash)
}

// SignOut ends a session.
func (s *Service) SignOut(ctx context.Context, token string) error {
	return s.DB.Write(ctx, store.NoShop, func(tx *store.Tx) error {
		return tx.Exec("DELETE FROM sessions WHERE token_hash = ?", hashKey(token))
	})
}

// ForgetSessions drops some sessions that have expired.
func ForgetSessions(tx *store.Tx, limit int) (int64, error) {
	return tx.ExecCount(`
		DELETE FROM sessions
		WHERE token_hash IN (SELECT token_hash FROM sessions WHERE expires_at <= ? LIMIT ?)`,
		tx.Now, limit)
}
