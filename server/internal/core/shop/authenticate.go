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

// Authenticator checks what a stranger says of who they are. A rotated or revoked key stops at once.
type Authenticator struct {
	shops     *Service
	byKeyHash *lookup[string, *Caller]
	byID      *lookup[int64, *Caller]
	// sessions gives the hash of the key that signed in, for the hash of a token.
	sessions *lookup[string, string]
}

// NewAuthenticator returns the one that a hub needs.
func NewAuthenticator(shops *Service) *Authenticator {
	return &Authenticator{
		shops:     shops,
		byKeyHash: newLookup(shops.DB, callersByKeyHash),
		byID:      newLookup(shops.DB, callersByID),
		sessions:  newLookup(shops.DB, sessionKeyHashes),
	}
}

// ByKey returns the holder of a key.
func (a *Authenticator) ByKey(ctx context.Context, key string) (*Caller, error) {
	if key == "" {
		return nil, fault.New(fault.Unauthenticated, "Send your API key in the X-API-Key header.")
	}
	return a.shops.holderOf(ctx, hashKey(key), a.byKeyHash.find)
}

// BySignature returns the connection with this id, if verify accepts its secret.
func (a *Authenticator) BySignature(
	ctx context.Context,
	connectionID int64,
	verify func(secret string) bool,
) (*Caller, error) {
	caller, err := a.byID.find(ctx, connectionID)
	if err != nil {
		return nil, err
	}
	if !HasSecret(caller.Role) || caller.secret.IsDropped() {
		return nil, ErrUnknownKey
	}

	secret, err := a.shops.DB.Decrypt(caller.secret)
	if err != nil {
		return nil, err
	}
	if !verify(secret) {
		return nil, ErrUnknownKey
	}
	return caller, nil
}

// ByKeyHash returns the holder of a key that was seen before, in a stream or a session.
func (s *Service) ByKeyHash(ctx context.Context, hash string) (*Caller, error) {
	return s.holderOf(ctx, hash, s.readCaller)
}

// holderOf calls find only for a key that is neither the operator's nor cached.
func (s *Service) holderOf(
	ctx context.Context,
	hash string,
	find func(ctx context.Context, hash string) (*Caller, error),
) (*Caller, error) {
	if subtle.ConstantTimeCompare([]byte(hash), []byte(s.operatorHash)) == 1 {
		return newOperator(hash), nil
	}

	cache := s.callerCache.Load()
	if cache != nil {
		if cached, ok := cache.Load(hash); ok {
			return cached.(*Caller), nil
		}
	}

	caller, err := find(ctx, hash)
	if err != nil {
		return nil, err
	}
	if cache != nil {
		cache.Store(hash, caller)
	}
	return caller, nil
}

func (s *Service) readCaller(ctx context.Context, hash string) (*Caller, error) {
	callers, err := store.Query(ctx, s.DB, func(tx *store.Tx) ([]*Caller, error) {
		return findCallers(tx, store.Where("c.key_hash = ?", hash))
	})
	if err != nil {
		return nil, err
	}
	if len(callers) == 0 {
		return nil, ErrUnknownKey
	}
	return callers[0], nil
}

func callersByKeyHash(tx *store.Tx, hashes []string) (map[string]*Caller, error) {
	callers, err := findCallers(tx, store.In(new(store.Filter), "c.key_hash", hashes))
	if err != nil {
		return nil, err
	}
	found := map[string]*Caller{}
	for _, caller := range callers {
		found[caller.KeyHash] = caller
	}
	return found, nil
}

func callersByID(tx *store.Tx, ids []int64) (map[int64]*Caller, error) {
	callers, err := findCallers(tx, store.In(store.Where("c.key_hash IS NOT NULL"), "c.id", ids))
	if err != nil {
		return nil, err
	}
	found := map[int64]*Caller{}
	for _, caller := range callers {
		found[caller.ConnectionID] = caller
	}
	return found, nil
}

// findCallers returns the connections c that pass a filter.
func findCallers(tx *store.Tx, filter *store.Filter) ([]*Caller, error) {
	return store.All(tx, scanCaller, `
		SELECT `+shopColumns+`, c.id, c.name, c.role, c.key_hash, c.secret
		FROM connections c JOIN shops s ON s.id = c.shop_id`+filter.SQL(),
		filter.Args...)
}

func scanCaller(row store.Row) (*Caller, error) {
	c := &Caller{Shop: Shop{Shop: &jisrv1.Shop{}}}
	targets := append(c.Shop.scanTargets(),
		&c.ConnectionID, &c.Name, store.Enum(&c.Role), &c.KeyHash, &c.secret)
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
		if err := tx.DeleteSetting(operatorHashSetting); err != nil {
			return operatorToken{}, err
		}
		return operatorToken{hash: hashKey(given)}, nil
	}

	stored, found, err := tx.Setting(operatorHashSetting)
	if err != nil {
		return operatorToken{}, err
	}
	if found {
		return operatorToken{hash: stored}, nil
	}

	made := newKey(operatorTokenPrefix)
	hash := hashKey(made)
	if err := tx.SetSetting(operatorHashSetting, hash); err != nil {
		return operatorToken{}, err
	}
	return operatorToken{hash: hash, made: made}, nil
}
