package shop

import (
	"context"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
)

const (
	connectionKeyPrefix = "ck_live_"
	// liveConnections leaves out the connector, which is managed as the integration.
	liveConnections = "shop_id = ? AND role <> 'connector' AND key_hash IS NOT NULL"
)

var connections = store.Listing[*jisrv1.Connection]{
	Select: "SELECT id, name, role, key_hint, created_at FROM connections",
	Key:    "id",
	KeyOf:  (*jisrv1.Connection).GetId,
	Scan: func(row store.Row) (*jisrv1.Connection, error) {
		c := &jisrv1.Connection{}
		return c, row.Scan(&c.Id, &c.Name, store.Enum(&c.Role), store.ZeroIfNull(&c.ApiKeyHint), store.Timestamp(&c.CreatedAt))
	},
}

// AddConnection makes a connection that has no key yet, and returns its id.
func AddConnection(tx *store.Tx, shopID int64, name string, role jisrv1.Role) (int64, error) {
	return tx.Insert("INSERT INTO connections (shop_id, name, role, created_at) VALUES (?, ?, ?, ?)", shopID, name, role, tx.Now)
}

func loadConnection(tx *store.Tx, shopID, id int64) (*jisrv1.Connection, error) {
	c, found, err := store.One(tx, connections.Scan, connections.Select+" WHERE "+liveConnections+" AND id = ?", shopID, id)
	if !found {
		return nil, store.Missing(err, "There is no connection %d.", id)
	}
	return c, nil
}

// rotateConnection returns the connection with its new credentials.
func rotateConnection(tx *store.Tx, shopID, id int64, rotate rotation) (*jisrv1.Connection, error) {
	key, secret, err := rotate.apply(tx, id, connectionKeyPrefix)
	if err != nil {
		return nil, err
	}
	c, err := loadConnection(tx, shopID, id)
	if err != nil {
		return nil, err
	}
	c.ApiKey, c.SigningSecret = key, secret
	return c, nil
}

// Connect gives a storefront, subscriber or owner a key and a secret.
func (s *Service) Connect(ctx context.Context, caller *Caller, req *jisrv1.CreateConnectionRequest) (*jisrv1.CreateConnectionResponse, error) {
	switch req.GetRole() {
	case jisrv1.Role_ROLE_STOREFRONT, jisrv1.Role_ROLE_SUBSCRIBER, jisrv1.Role_ROLE_OWNER:
	default:
		return nil, fault.Field("role", "must be storefront, subscriber or owner. The shop's one connector gets its key from the integration.")
	}
	if valid.Blank(req.GetName()) {
		return nil, valid.Required("name")
	}
	res := &jisrv1.CreateConnectionResponse{}
	return res, s.write(ctx, caller.Shop.ID, func(tx *store.Tx) error {
		id, err := AddConnection(tx, caller.Shop.ID, strings.TrimSpace(req.GetName()), req.GetRole())
		if err != nil {
			return err
		}
		res.Connection, err = rotateConnection(tx, caller.Shop.ID, id, rotation{key: true, secret: true})
		return err
	})
}

// Connections returns a page of the shop's connections.
func (s *Service) Connections(ctx context.Context, caller *Caller, req *jisrv1.ListConnectionsRequest) (*jisrv1.ListConnectionsResponse, error) {
	res := &jisrv1.ListConnectionsResponse{}
	return res, s.DB.Read(ctx, func(tx *store.Tx) (err error) {
		res.Connections, res.NextPageToken, err = connections.Page(tx, store.Where(liveConnections, caller.Shop.ID), req)
		return err
	})
}

// Rotate replaces a connection's key, its secret, or both.
func (s *Service) Rotate(ctx context.Context, caller *Caller, req *jisrv1.RotateConnectionRequest) (*jisrv1.RotateConnectionResponse, error) {
	rotate, err := rotationOf(req)
	if err != nil {
		return nil, err
	}
	if !rotate.key && !rotate.secret {
		return nil, fault.Field("rotate_key", "or 'rotate_secret' must be true.")
	}
	res := &jisrv1.RotateConnectionResponse{}
	return res, s.write(ctx, caller.Shop.ID, func(tx *store.Tx) (err error) {
		if _, err := loadConnection(tx, caller.Shop.ID, req.GetId()); err != nil {
			return err
		}
		res.Connection, err = rotateConnection(tx, caller.Shop.ID, req.GetId(), rotate)
		return err
	})
}

// Revoke deletes a connection's key and secret for good.
func (s *Service) Revoke(ctx context.Context, caller *Caller, req *jisrv1.RevokeConnectionRequest) (*jisrv1.RevokeConnectionResponse, error) {
	return &jisrv1.RevokeConnectionResponse{}, s.write(ctx, caller.Shop.ID, func(tx *store.Tx) error {
		if _, err := loadConnection(tx, caller.Shop.ID, req.GetId()); err != nil {
			return err
		}
		if err := outbox.EndAll(tx, req.GetId()); err != nil {
			return err
		}
		return revoke(tx, req.GetId())
	})
}
