package shop

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"sync"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Caller is the holder of a key, and the one shop that it is acting in.
type Caller struct {
	// ConnectionID is 0 for the operator.
	ConnectionID int64
	Name         string
	Role         jisrv1.Role
	KeyHash      string
	// Shop is zero for the operator until Enter has named one.
	Shop Shop

	secret string
}

// IsOwner reports whether the caller may see all that is in the shop.
func (c *Caller) IsOwner() bool {
	return c.Role == jisrv1.Role_ROLE_OWNER || c.Role == jisrv1.Role_ROLE_OPERATOR
}

// Actor returns the caller as the author of a change.
func (c *Caller) Actor() *jisrv1.Actor {
	return &jisrv1.Actor{ConnectionId: c.ConnectionID, Name: c.Name, Role: c.Role}
}

// ErrUnknownKey is the fault for a key that was never valid or no longer is.
var ErrUnknownKey = fault.New(fault.Unauthenticated, "The API key is not known. It may have been rotated or revoked.")

func newKey(prefix string, bytes int) string {
	random := make([]byte, bytes)
	_, _ = rand.Read(random) // It never fails.
	return prefix + hex.EncodeToString(random)
}

// A key has 192 random bits, so a fast hash is safe and can be an index.
func hashKey(key string) string {
	sum := sha256.Sum256([]byte(key))
	return hex.EncodeToString(sum[:])
}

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
		return operator(hash), nil
	}
	known := s.known.Load()
	if known != nil {
		if caller, ok := known.Load(hash); ok {
			return caller.(*Caller), nil
		}
	}
	caller, err := s.callerWhere(ctx, "c.key_hash = ?", hash)
	if err == nil && known != nil {
		known.Store(hash, caller)
	}
	return caller, err
}

// write is how keys and settings change: it forgets every known caller before it returns.
func (s *Service) write(ctx context.Context, shopID int64, fn func(*store.Tx) error) error {
	defer s.forgetCallers()
	return s.DB.Write(ctx, shopID, fn)
}

// forgetCallers replaces the map, so that a lookup begun earlier fills only the old one.
// Among replicas nothing is remembered, since another may revoke a key.
func (s *Service) forgetCallers() {
	if !s.DB.Shared() {
		s.known.Store(&sync.Map{})
	}
}

// update is write for a function that returns a value.
func update[T any](ctx context.Context, s *Service, shopID int64, fn func(*store.Tx) (T, error)) (T, error) {
	defer s.forgetCallers()
	return store.Update(ctx, s.DB, shopID, fn)
}

// BySignature returns the connection with this id, if verify accepts its secret.
func (s *Service) BySignature(ctx context.Context, connectionID int64, verify func(secret string) bool) (*Caller, error) {
	caller, err := s.callerWhere(ctx, "c.id = ? AND c.key_hash IS NOT NULL", connectionID)
	if err == nil && !verify(caller.secret) {
		return nil, ErrUnknownKey
	}
	return caller, err
}

func (s *Service) callerWhere(ctx context.Context, condition string, value any) (*Caller, error) {
	scan := func(row store.Row) (*Caller, error) {
		c := &Caller{}
		return c, row.Scan(append(c.Shop.columns(), &c.ConnectionID, &c.Name, store.Enum(&c.Role), &c.KeyHash, &c.secret)...)
	}
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*Caller, error) {
		caller, found, err := store.One(tx, scan,
			"SELECT "+shopColumns+", c.id, c.name, c.role, c.key_hash, c.secret FROM connections c JOIN shops s ON s.id = c.shop_id WHERE "+condition, value)
		if err == nil && !found {
			return nil, ErrUnknownKey
		}
		return caller, err
	})
}

// LoadCaller returns the author of work that goes on in the background, whether
// or not its key still works.
func LoadCaller(tx *store.Tx, shopID, connectionID int64) (*Caller, error) {
	c := operator("")
	c.ConnectionID = connectionID
	err := tx.Each(func(row store.Row) error { return row.Scan(&c.Name, store.Enum(&c.Role)) },
		"SELECT name, role FROM connections WHERE id = ?", connectionID)
	if err == nil {
		c.Shop, err = Load(tx, shopID)
	}
	return c, err
}

// LoadConnector is LoadCaller for the shop's connector.
func LoadConnector(tx *store.Tx, shopID int64) (*Caller, error) {
	connector, err := loadConnector(tx, shopID)
	if err != nil {
		return nil, err
	}
	return LoadCaller(tx, shopID, connector.GetId())
}

func operator(keyHash string) *Caller {
	return &Caller{Name: "operator", Role: jisrv1.Role_ROLE_OPERATOR, KeyHash: keyHash}
}

// Enter returns the caller acting in the shop with this public key, or in its
// own for "". To all but the operator, another shop does not exist.
func (s *Service) Enter(ctx context.Context, caller *Caller, publicKey string) (*Caller, error) {
	const unknown = "There is no shop %s."
	switch {
	case caller.Shop.ID != 0 && (publicKey == "" || publicKey == caller.Shop.GetPublicKey()):
		return caller, nil
	case caller.Role != jisrv1.Role_ROLE_OPERATOR:
		return nil, fault.New(fault.NotFound, unknown, fault.Quote(publicKey))
	case publicKey == "":
		return nil, fault.New(fault.Invalid, "The operator's token belongs to no shop: name one by its public key in the X-Shop header.")
	}
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*Caller, error) {
		shop, found, err := store.One(tx, shops.Scan, shops.Select+" WHERE s.public_key = ?", publicKey)
		if !found {
			return nil, store.Missing(err, unknown, fault.Quote(publicKey))
		}
		inside := *caller
		inside.Shop = shop
		return &inside, nil
	})
}

// SetOperatorToken settles the operator's token; call it before serving. A given
// token retires any stored one. With none given or stored, it makes one and
// returns it, the only time that it can be known.
func (s *Service) SetOperatorToken(ctx context.Context, given string) (made string, err error) {
	const name = "operator_token_hash"
	s.operatorHash, err = update(ctx, s, store.NoShop, func(tx *store.Tx) (string, error) {
		if given != "" {
			return hashKey(given), tx.Exec("DELETE FROM hub_settings WHERE name = ?", name)
		}
		stored, found, err := store.One(tx, store.Column[string], "SELECT value FROM hub_settings WHERE name = ?", name)
		if found || err != nil {
			return stored, err
		}
		made = newKey("op_live_", 24)
		return hashKey(made), tx.Exec("INSERT INTO hub_settings (name, value) VALUES (?, ?)", name, hashKey(made))
	})
	return made, err
}
