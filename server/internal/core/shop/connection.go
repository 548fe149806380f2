package shop

import (
	"context"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
)

// liveConnections selects a shop's connections that have a key. It leaves out the
// connector, which is managed as the integration.
const liveConnections = "shop_id = ? AND role <> 'connector' AND key_hash IS NOT NULL"

var connections = store.Listing[*jisrv1.Connection]{
	Select: "SELECT id, name, role, key_hint, created_at FROM connections",
	Key:    "id",
	KeyOf:  (*jisrv1.Connection).GetId,
	Scan:   scanConnection,
}

func scanConnection(row store.Row) (*jisrv1.Connection, error) {
	c := &jisrv1.Connection{}
	err := row.Scan(&c.Id, &c.Name, store.Enum(&c.Role), store.ZeroIfNull(&c.ApiKeyHint), store.Timestamp(&c.CreatedAt))
	return c, err
}

// AddConnection makes a connection that has no key yet, and returns its id.
func AddConnection(tx *store.Tx, shopID int64, name string, role jisrv1.Role) (int64, error) {
	return tx.Insert("INSERT INTO connections (shop_id, name, role, created_at) VALUES (?, ?, ?, ?)",
		shopID, name, role, tx.Now)
}

// loadConnection returns one of liveConnections, or a NotFound fault.
func loadConnection(tx *store.Tx, shopID, id int64) (*jisrv1.Connection, error) {
	query := connections.Select + " WHERE " + liveConnections + " AND id = ?"
	connection, found, err := store.One(tx, scanConnection, query, shopID, id)
	if !found {
		return nil, store.Missing(err, "There is no connection %d.", id)
	}
	return connection, nil
}

// rotateConnection returns the connection with its new credentials.
func rotateConnection(tx *store.Tx, shopID, id int64, rotate rotation) (*jisrv1.Connection, error) {
	made, err := rotate.apply(tx, id, connectionKeyPrefix)
	if err != nil {
		return nil, err
	}

	connection, err := loadConnection(tx, shopID, id)
	if err != nil {
		return nil, err
	}
	connection.ApiKey = made.key
	connection.SigningSecret = made.secret
	return connection, nil
}

// HasSecret reports whether a connection of this role gets a signing secret. Nothing is sent to
// an agent or a catalog key, and with a secret it could sign a request to subscribe.
func HasSecret(role jisrv1.Role) bool {
	return role != jisrv1.Role_ROLE_AGENT && role != jisrv1.Role_ROLE_CATALOG
}

// Connect gives an app or a person a key, and a secret if its role has one.
func (s *Service) Connect(
	ctx context.Context,
	caller *Caller,
	req *jisrv1.CreateConnectionRequest,
) (*jisrv1.CreateConnectionResponse, error) {
	if !isConnectionRole(req.GetRole()) {
		return nil, fault.Field("role",
			"must be agent, catalog, storefront, subscriber or owner. "+
				"The shop's one connector gets its key from the integration.")
	}
	if valid.Blank(req.GetName()) {
		return nil, valid.Required("name")
	}

	return update(ctx, s, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.CreateConnectionResponse, error) {
		id, err := AddConnection(tx, caller.Shop.ID, strings.TrimSpace(req.GetName()), req.GetRole())
		if err != nil {
			return nil, err
		}
		first := rotation{key: true, secret: HasSecret(req.GetRole())}
		connection, err := rotateConnection(tx, caller.Shop.ID, id, first)
		if err != nil {
			return nil, err
		}
		return &jisrv1.CreateConnectionResponse{Connection: connection}, nil
	})
}

// isConnectionRole reports whether Connect may give out the role.
func isConnectionRole(role jisrv1.Role) bool {
	switch role {
	case jisrv1.Role_ROLE_AGENT,
		jisrv1.Role_ROLE_CATALOG,
		jisrv1.Role_ROLE_STOREFRONT,
		jisrv1.Role_ROLE_SUBSCRIBER,
		jisrv1.Role_ROLE_OWNER:
		return true
	default:
		return false
	}
}

// Connections returns a page of the shop's connections.
func (s *Service) Connections(
	ctx context.Context,
	caller *Caller,
	req *jisrv1.ListConnectionsRequest,
) (*jisrv1.ListConnectionsResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListConnectionsResponse, error) {
		page, next, err := connections.Page(tx, store.Where(liveConnections, caller.Shop.ID), req)
		if err != nil {
			return nil, err
		}
		return &jisrv1.ListConnectionsResponse{Connections: page, NextPageToken: next}, nil
	})
}

// Rotate replaces a connection's key, its secret, or both.
func (s *Service) Rotate(
	ctx context.Context,
	caller *Caller,
	req *jisrv1.RotateConnectionRequest,
) (*jisrv1.RotateConnectionResponse, error) {
	rotate, err := rotationOf(req)
	if err != nil {
		return nil, err
	}
	if !rotate.key && !rotate.secret {
		return nil, fault.Field("rotate_key", "or 'rotate_secret' must be true.")
	}

	return update(ctx, s, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.RotateConnectionResponse, error) {
		stored, err := loadConnection(tx, caller.Shop.ID, req.GetId())
		if err != nil {
			return nil, err
		}
		if rotate.secret && !HasSecret(stored.GetRole()) {
			return nil, fault.Field("rotate_secret",
				"cannot be true: the role %s has no signing secret.", enum.Name(stored.GetRole()))
		}

		connection, err := rotateConnection(tx, caller.Shop.ID, req.GetId(), rotate)
		if err != nil {
			return nil, err
		}
		return &jisrv1.RotateConnectionResponse{Connection: connection}, nil
	})
}

// Revoke deletes a connection's key and secret for good, and ends its subscriptions.
func (s *Service) Revoke(
	ctx context.Context,
	caller *Caller,
	req *jisrv1.RevokeConnectionRequest,
) (*jisrv1.RevokeConnectionResponse, error) {
	return update(ctx, s, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.RevokeConnectionResponse, error) {
		if _, err := loadConnection(tx, caller.Shop.ID, req.GetId()); err != nil {
			return nil, err
		}
		if err := outbox.EndAll(tx, req.GetId()); err != nil {
			return nil, err
		}
		if err := deleteCredentials(tx, req.GetId()); err != nil {
			return nil, err
		}
		return &jisrv1.RevokeConnectionResponse{}, nil
	})
}
