package shop

import (
	"context"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
)

// Integration returns the state of the shop's integration, without its secrets. The
// integration is the connector's connection together with its canonical subscription.
func (s *Service) Integration(
	ctx context.Context,
	caller *Caller,
	_ *jisrv1.GetIntegrationRequest,
) (*jisrv1.GetIntegrationResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetIntegrationResponse, error) {
		integration, err := loadIntegration(tx, caller.Shop.ID)
		if err != nil {
			return nil, err
		}
		return &jisrv1.GetIntegrationResponse{Integration: integration}, nil
	})
}

// Provision enables the integration, and applies the request's URL, headers and rotations.
func (s *Service) Provision(
	ctx context.Context,
	caller *Caller,
	req *jisrv1.ProvisionIntegrationRequest,
) (*jisrv1.ProvisionIntegrationResponse, error) {
	rotate, err := rotationOf(req)
	if err != nil {
		return nil, err
	}
	if url := strings.TrimSpace(req.GetOutboundUrl()); url != "" {
		if err := s.Guard.CheckURL(ctx, "outbound_url", url); err != nil {
			return nil, err
		}
	}

	return update(ctx, s, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.ProvisionIntegrationResponse, error) {
		made, err := rotateConnector(tx, caller.Shop.ID, rotate)
		if err != nil {
			return nil, err
		}
		headers := outbox.HeaderEdit{
			Field: "outbound_headers",
			Set:   req.GetOutboundHeaders(),
			Clear: req.GetClearOutboundHeaders(),
		}
		if err := s.updateOutbound(tx, caller.Shop.ID, req.OutboundUrl, headers); err != nil {
			return nil, err
		}

		integration, err := loadIntegration(tx, caller.Shop.ID)
		if err != nil {
			return nil, err
		}
		integration.ApiKey = made.key
		integration.SigningSecret = made.secret
		return &jisrv1.ProvisionIntegrationResponse{Integration: integration}, nil
	})
}

// Disable deletes the connector's key, secret, headers and subscriptions. Its URL stays.
func (s *Service) Disable(
	ctx context.Context,
	caller *Caller,
	_ *jisrv1.DisableIntegrationRequest,
) (*jisrv1.DisableIntegrationResponse, error) {
	return update(ctx, s, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.DisableIntegrationResponse, error) {
		connector, err := connectorConnection(tx, caller.Shop.ID)
		if err != nil {
			return nil, err
		}
		if err := deleteCredentials(tx, connector.GetId()); err != nil {
			return nil, err
		}
		if err := outbox.EndAll(tx, connector.GetId()); err != nil {
			return nil, err
		}
		if err := s.updateOutbound(tx, caller.Shop.ID, nil, outbox.HeaderEdit{Clear: true}); err != nil {
			return nil, err
		}

		integration, err := loadIntegration(tx, caller.Shop.ID)
		if err != nil {
			return nil, err
		}
		return &jisrv1.DisableIntegrationResponse{Integration: integration}, nil
	})
}

// Test sends the connector a ping.
func (s *Service) Test(
	ctx context.Context,
	caller *Caller,
	_ *jisrv1.TestIntegrationRequest,
) (*jisrv1.TestIntegrationResponse, error) {
	outbound, err := store.Query(ctx, s.DB, func(tx *store.Tx) (*outbox.Subscription, error) {
		return outbox.Connector(tx, caller.Shop.ID)
	})
	if err != nil {
		return nil, err
	}

	attempt, err := s.Outbox.Test(ctx, outbound)
	if err != nil {
		return nil, err
	}
	return &jisrv1.TestIntegrationResponse{Attempt: attempt}, nil
}

// addConnector gives a new shop its integration, with no key and no URL.
func addConnector(tx *store.Tx, shopID int64) error {
	connectionID, err := AddConnection(tx, shopID, "connector", jisrv1.Role_ROLE_CONNECTOR)
	if err != nil {
		return err
	}

	_, err = outbox.Add(tx, &outbox.Subscription{
		ShopID: shopID,
		Subscription: &jisrv1.Subscription{
			ConnectionId: connectionID,
			Dialect:      jisrv1.Dialect_DIALECT_CANONICAL,
			Topics:       []string{"*"},
		},
	})
	return err
}

func connectorConnection(tx *store.Tx, shopID int64) (*jisrv1.Connection, error) {
	query := connections.Select + " WHERE shop_id = ? AND role = 'connector'"
	connector, _, err := store.One(tx, scanConnection, query, shopID)
	return connector, err
}

func hasKey(connection *jisrv1.Connection) bool {
	return connection.GetApiKeyHint() != ""
}

func loadIntegration(tx *store.Tx, shopID int64) (*jisrv1.Integration, error) {
	connector, err := connectorConnection(tx, shopID)
	if err != nil {
		return nil, err
	}
	outbound, err := outbox.Connector(tx, shopID)
	if err != nil {
		return nil, err
	}
	return &jisrv1.Integration{
		Enabled:             hasKey(connector),
		ApiKeyHint:          connector.GetApiKeyHint(),
		OutboundUrl:         outbound.Url,
		OutboundHeaderNames: outbound.GetHeaderNames(),
	}, nil
}

// rotateConnector applies a rotation. A connector with no key gets a key and a secret, whatever was asked.
func rotateConnector(tx *store.Tx, shopID int64, rotate rotation) (credentials, error) {
	connector, err := connectorConnection(tx, shopID)
	if err != nil {
		return credentials{}, err
	}
	if !hasKey(connector) {
		rotate = rotation{key: true, secret: true}
	}
	return rotate.apply(tx, connector.GetId(), integrationKeyPrefix)
}

// updateOutbound gives the connector's subscription a URL, unless that is nil, and its headers.
// It fails its pending deliveries if they can no longer be sent.
func (s *Service) updateOutbound(tx *store.Tx, shopID int64, url *string, headers outbox.HeaderEdit) error {
	outbound, err := outbox.Connector(tx, shopID)
	if err != nil {
		return err
	}
	if url != nil {
		if err := outbound.SetURL(tx, strings.TrimSpace(*url)); err != nil {
			return err
		}
	}
	if err := s.Outbox.EditHeaders(tx, outbound, headers); err != nil {
		return err
	}
	if err := outbound.FailIfUnsendable(tx); err != nil {
		return err
	}

	isSending, err := outbox.SendsToConnector(tx, shopID)
	if err != nil || isSending {
		return err
	}
	return s.OutboundStopped(tx, shopID)
}
