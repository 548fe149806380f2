package shop

import (
	"context"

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

	secret store.Secret
}

func newOperator(keyHash string) *Caller {
	return &Caller{Name: "operator", Role: jisrv1.Role_ROLE_OPERATOR, KeyHash: keyHash}
}

func (c *Caller) isOperator() bool {
	return c.Role == jisrv1.Role_ROLE_OPERATOR
}

// IsOwner reports whether the caller may see all that is in the shop.
func (c *Caller) IsOwner() bool {
	return c.Role == jisrv1.Role_ROLE_OWNER || c.isOperator()
}

// IsAgent reports whether the caller reaches only the orders that it has placed.
func (c *Caller) IsAgent() bool {
	return c.Role == jisrv1.Role_ROLE_AGENT
}

// FacesShoppers reports whether the caller sees only what a shopper may: active products, and surfaced metadata.
func (c *Caller) FacesShoppers() bool {
	return c.Role == jisrv1.Role_ROLE_STOREFRONT || c.Role == jisrv1.Role_ROLE_CATALOG || c.IsAgent()
}

// Actor returns the caller as the author of a change.
func (c *Caller) Actor() *jisrv1.Actor {
	return &jisrv1.Actor{ConnectionId: c.ConnectionID, Name: c.Name, Role: c.Role}
}

// LoadCaller returns the author of work that goes on in the background, whether
// or not its key still works.
func LoadCaller(tx *store.Tx, shopID, connectionID int64) (*Caller, error) {
	// The operator has no row. For anyone else, the row replaces its name and role.
	caller := newOperator("")
	caller.ConnectionID = connectionID
	scan := func(row store.Row) error { return row.Scan(&caller.Name, store.Enum(&caller.Role)) }
	if err := tx.Each(scan, "SELECT name, role FROM connections WHERE id = ?", connectionID); err != nil {
		return nil, err
	}

	shop, err := Load(tx, shopID)
	if err != nil {
		return nil, err
	}
	caller.Shop = shop
	return caller, nil
}

// LoadConnector is LoadCaller for the shop's connector.
func LoadConnector(tx *store.Tx, shopID int64) (*Caller, error) {
	connector, err := connectorConnection(tx, shopID)
	if err != nil {
		return nil, err
	}
	return LoadCaller(tx, shopID, connector.GetId())
}

// Enter returns the caller acting in the shop with this public key, or in its
// own for "". To all but the operator, another shop does not exist.
func (s *Service) Enter(ctx context.Context, caller *Caller, publicKey string) (*Caller, error) {
	const noSuchShop = "There is no shop %s."

	hasShop := caller.Shop.ID != 0
	if hasShop && (publicKey == "" || publicKey == caller.Shop.GetPublicKey()) {
		return caller, nil
	}
	if !caller.isOperator() {
		return nil, fault.New(fault.NotFound, noSuchShop, fault.Quote(publicKey))
	}
	if publicKey == "" {
		return nil, fault.New(fault.Invalid,
			"The operator's token belongs to no shop: name one by its public key in the X-Shop header.")
	}

	return store.Query(ctx, s.DB, func(tx *store.Tx) (*Caller, error) {
		shop, found, err := store.One(tx, scanShop, shops.Select+" WHERE s.public_key = ?", publicKey)
		if !found {
			return nil, store.Missing(err, noSuchShop, fault.Quote(publicKey))
		}
		inside := *caller
		inside.Shop = shop
		return &inside, nil
	})
}
