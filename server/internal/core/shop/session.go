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
func (s *Service) SignIn(ctx context.Context, caller *Caller) (string, error) {
	if !caller.IsOwner() {
		return "", fault.New(fault.Forbidden, "Only an owner's key or the operator's token can sign in.")
	}

	token := randomHex(keyBytes)
	err := s.DB.Write(ctx, store.NoShop, func(tx *store.Tx) error {
		return tx.Exec("INSERT INTO sessions (token_hash, key_hash, expires_at) VALUES (?, ?, ?)",
			hashKey(token), caller.KeyHash, tx.Now.Add(SessionLifetime))
	})
	if err != nil {
		return "", err
	}
	return token, nil
}

// BySession returns who signed in, for as long as their key works.
func (a *Authenticator) BySession(ctx context.Context, token string) (*Caller, error) {
	if token == "" {
		return nil, ErrUnknownKey
	}
	keyHash, err := a.sessions.find(ctx, hashKey(token))
	if err != nil {
		return nil, err
	}
	return a.shops.ByKeyHash(ctx, keyHash)
}

// sessionKeyHashes returns the key hash of each session that has not expired, by its token's hash.
func sessionKeyHashes(tx *store.Tx, tokenHashes []string) (map[string]string, error) {
	found := map[string]string{}
	scan := func(row store.Row) error {
		var tokenHash, keyHash string
		if err := row.Scan(&tokenHash, &keyHash); err != nil {
			return err
		}
		found[tokenHash] = keyHash
		return nil
	}

	filter := store.In(store.Where("expires_at > ?", tx.Now), "token_hash", tokenHashes)
	if err := tx.Each(scan, "SELECT token_hash, key_hash FROM sessions"+filter.SQL(), filter.Args...); err != nil {
		return nil, err
	}
	return found, nil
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
