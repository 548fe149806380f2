package shop

import (
	"cmp"
	"context"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
)

func loadConnector(tx *store.Tx, shopID int64) (*jisrv1.Connection, error) {
	connector, _, err := store.One(tx, connections.Scan, connections.Select+" WHERE shop_id = ? AND role = 'connector'", shopID)
	return connector, err
}

func loadIntegration(tx *store.Tx, shopID int64) (*jisrv1.Integration, error) {
	connector, err := loadConnector(tx, shopID)
	if err != nil {
		return nil, err
	}
	to, err := outbox.Connector(tx, shopID)
	if err != nil {
		return nil, err
	}
	return &jisrv1.Integration{Enabled: connector.GetApiKeyHint() != "", ApiKeyHint: connector.GetApiKeyHint(), OutboundUrl: to.Url}, nil
}

// redirect gives the connector's subscription a URL, if that is not nil, and
// returns the integration as it then is.
func redirect(tx *store.Tx, shopID int64, url *string) (*jisrv1.Integration, error) {
	to, err := outbox.Connector(tx, shopID)
	if err == nil && url != nil {
		err = to.SetURL(tx, strings.TrimSpace(*url))
	}
	if err == nil {
		err = to.FailIfStuck(tx)
	}
	if err != nil {
		return nil, err
	}
	return loadIntegration(tx, shopID)
}

// Integration returns the state of the shop's integration, without its secrets.
func (s *Service) Integration(ctx context.Context, caller *Caller, _ *jisrv1.GetIntegrationRequest) (*jisrv1.GetIntegrationResponse, error) {
	res := &jisrv1.GetIntegrationResponse{}
	return res, s.DB.Read(ctx, func(tx *store.Tx) (err error) {
		res.Integration, err = loadIntegration(tx, caller.Shop.ID)
		return err
	})
}

// Provision enables the integration, and applies the request's URL and rotations.
func (s *Service) Provision(ctx context.Context, caller *Caller, req *jisrv1.ProvisionIntegrationRequest) (*jisrv1.ProvisionIntegrationResponse, error) {
	rotate, err := rotationOf(req)
	if err != nil {
		return nil, err
	}
	url := strings.TrimSpace(req.GetOutboundUrl())
	if url != "" {
		if err := s.Guard.CheckURL(ctx, "outbound_url", url); err != nil {
			return nil, err
		}
	}
	res := &jisrv1.ProvisionIntegrationResponse{}
	return res, s.write(ctx, caller.Shop.ID, func(tx *store.Tx) error {
		connector, err := loadConnector(tx, caller.Shop.ID)
		if err != nil {
			return err
		}
		if connector.GetApiKeyHint() == "" {
			rotate = rotation{key: true, secret: true}
		}
		key, secret, err := rotate.apply(tx, connector.GetId(), "ik_live_")
		if err != nil {
			return err
		}
		if res.Integration, err = redirect(tx, caller.Shop.ID, req.OutboundUrl); err != nil {
			return err
		}
		res.Integration.ApiKey, res.Integration.SigningSecret = key, secret
		return nil
	})
}

// Disable deletes the connector's key, secret and subscriptions. Its URL stays.
func (s *Service) Disable(ctx context.Context, caller *Caller, _ *jisrv1.DisableIntegrationRequest) (*jisrv1.DisableIntegrationResponse, error) {
	res := &jisrv1.DisableIntegrationResponse{}
	return res, s.write(ctx, caller.Shop.ID, func(tx *store.Tx) error {
		connector, err := loadConnector(tx, caller.Shop.ID)
		if err != nil {
			return err
		}
		if err := cmp.Or(revoke(tx, connector.GetId()), outbox.EndAll(tx, connector.GetId())); err != nil {
			return err
		}
		res.Integration, err = redirect(tx, caller.Shop.ID, nil)
		return err
	})
}

// Test sends the connector a ping.
func (s *Service) Test(ctx context.Context, caller *Caller, _ *jisrv1.TestIntegrationRequest) (*jisrv1.TestIntegrationResponse, error) {
	to, err := store.Query(ctx, s.DB, func(tx *store.Tx) (*outbox.Subscription, error) { return outbox.Connector(tx, caller.Shop.ID) })
	if err != nil {
		return nil, err
	}
	attempt, err := s.Outbox.Test(ctx, to)
	return &jisrv1.TestIntegrationResponse{Attempt: attempt}, err
}
