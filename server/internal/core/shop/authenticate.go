package shop

import (
	"context"
	"crypto/subtle"
	"sync"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// operatorHashSetting is the row of hub_settings for a token that the hub made itself.
const operatorHashSetting = "operator_token_hash"

// ErrUnknownKey is the fault for a key that was never valid or no longer is.
var ErrUnknownKey = fault.New(fault.Unauthenticated, "The API key is not known. It may have been rotated or revoked.")

// Authenticate returns the holder of a key. A rotated or revoked key stops at once.
func (s *Service) Authenticate(ctx context.Context, key string) (*Caller, error) {
	if key == "" {
		return nil, fault.New(fault.Unauthenticated, "Send your API key in the X-API-Key header.")
	}
	return s.ByKeyHash(ctx, hashKey(key))
}

// ByKeyHash is Authenticate for a key that was seen before, in a stream or a session.
func (s *Service) ByKeyHash(ctx context.Context, hash string) (*Caller, error) {
	if subtle.ConstantTimeCompare([]byte(hash), []byte(s.operatorHash)) == 1 {
		return newOperator(hash), nil
	}

	cache := s.callerCache.Load()
	if cache != nil {
		if cached, ok := cache.Load(hash); ok {
			return cached.(*Caller), nil
		}
	}

	caller, err := s.findCaller(ctx, "c.key_hash = ?", hash)
	if err != nil {
		return nil, err
	}
	if cache != nil {
		cache.Store(hash, caller)
	}
	return caller, nil
}

// BySignature returns the connection with this id, if verify accepts its secret.
func (s *Service) BySignature(
	ctx context.Context,
	connectionID int64,
	verify func(secret string) bool,
) (*Caller, error) {
	caller, err := s.findCaller(ctx, "c.id = ? AND c.key_hash IS NOT NULL", connectionID)
	if err != nil {
		return nil, err
	}
	// Anyone can sign with an empty secret.
	if !HasSecret(caller.Role) || !verify(caller.secret) {
		return nil, ErrUnknownKey
	}
	return caller, nil
}

// findCaller returns the connection c that meets a condition, or ErrUnknownKey.
func (s *Service) findCaller(ctx context.Context, condition string, arg any) (*Caller, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*Caller, error) {
		caller, found, err := store.One(tx, scanCaller, `
			SELECT `+shopColumns+`, c.id, c.name, c.role, c.key_hash, c.secret
			FROM connections c JOIN shops s ON s.id = c.shop_id
			WHERE `+condition,
			arg)
		if err != nil {
			return nil, err
		}
		if !found {
			return nil, ErrUnknownKey
		}
		return caller, nil
	})
}

func scanCaller(row store.Row) (*Caller, error) {
	c := &Caller{Shop: Shop{Shop: &jisrv1.Shop{}}}
	targets := append(c.Shop.scanTargets(),
		&c.ConnectionID, &c.Name, store.Enum(&c.Role), &c.KeyHash, store.ZeroIfNull(&c.secret))
	err := row.Scan(targets...)
	return c, err
}

// update is the write in which keys and settings change. A cached caller holds both, so
// it empties the cache before it returns.
func update[T any](ctx context.Context, s *Service, shopID int64, fn func(*store.Tx) (T, error)) (T, error) {
	defer s.resetCallerCache()
	return store.Update(ctx, s.DB, shopID, fn)
}

// resetCallerCache replaces the map, so that a lookup begun earlier fills only the old one.
// Among replicas nothing is cached, since another may revoke a key.
func (s *Service) resetCallerCache() {
	if !s.DB.Shared() {
		s.callerCache.Store(&sync.Map{})
	}
}

// operatorToken is the token that is in force.
type operatorToken struct {
	hash string
	// made is the token itself if it has just been made, and otherwise "".
	made string
}

// SetOperatorToken settles the operator's token; call it before serving. A given
// token retires any stored one. With none given or stored, it makes one and
// returns it, the only time that it can be known.
func (s *Service) SetOperatorToken(ctx context.Context, given string) (made string, err error) {
	token, err := update(ctx, s, store.NoShop, func(tx *store.Tx) (operatorToken, error) {
		return settleOperatorToken(tx, given)
	})
	if err != nil {
		return "", err
	}
	s.operatorHash = token.hash
	return token.made, nil
}

func settleOperatorToken(tx *store.Tx, given string) (operatorToken, error) {
	if given != "" {
		if err := tx.Exec("DELETE FROM hub_settings WHERE name = ?", operatorHashSetting); err != nil {
			return operatorToken{}, err
		}
		return operatorToken{hash: hashKey(given)}, nil
	}

	stored, found, err := store.One(tx, store.Column[string],
		"SELECT value FROM hub_settings WHERE name = ?", operatorHashSetting)
	if err != nil {
		return operatorToken{}, err
	}
	if found {
		return operatorToken{hash: stored}, nil
	}

	made := newKey(operatorTokenPrefix)
	hash := hashKey(made)
	if err := tx.Exec("INSERT INTO hub_settings (name, value) VALUES (?, ?)", operatorHashSetting, hash); err != nil {
		return operatorToken{}, err
	}
	return operatorToken{hash: hash, made: made}, nil
}
