// Package channel keeps the settings of the marketplaces and bots that push in.
package channel

import (
	"context"
	"encoding/json"
	"net/url"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// The sources that are channels.
const (
	Keeta   = jisrv1.Source_SOURCE_KEETA
	Keysers = jisrv1.Source_SOURCE_KEYSERS
)

// Service sets channels up.
type Service struct {
	DB    *store.DB
	Guard *netguard.Guard
}

// Settings are a channel's. Each uses some of them.
type Settings struct {
	Secret       string `json:"secret"`
	LegacyAPIKey string `json:"legacy_api_key,omitempty"`
	AppID        int64  `json:"app_id,omitempty"`
	ShopID       int64  `json:"shop_id,omitempty"`
	CallbackURL  string `json:"callback_url,omitempty"`
	BaseURL      string `json:"base_url,omitempty"`
}

// Channel is a channel that is on, and the author of what comes through it.
type Channel struct {
	Settings
	*shop.Caller
	// Accepted marks a copy made for a message that was acknowledged earlier, and
	// must not be refused because the ids in the settings have changed since.
	Accepted bool
}

// storedChannel is a channel's row.
type storedChannel struct {
	shopID       int64
	connectionID int64
	settings     Settings
}

func scanStoredChannel(row store.Row) (storedChannel, error) {
	var r storedChannel
	err := row.Scan(&r.shopID, &r.connectionID, store.JSON(&r.settings))
	return r, err
}

// Find returns a shop's channel, or a NotFound fault if there is no such shop or it is off.
func (s *Service) Find(ctx context.Context, publicKey string, source jisrv1.Source) (*Channel, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*Channel, error) {
		r, found, err := store.One(tx, scanStoredChannel, `
			SELECT shop_id, connection_id, settings FROM channels
			WHERE shop_id = (SELECT id FROM shops WHERE public_key = ?) AND source = ? AND settings IS NOT NULL`,
			url.PathEscape(publicKey), source)
		if err != nil {
			return nil, err
		}
		if !found {
			return nil, fault.New(fault.NotFound, "The shop has no %s channel.", enum.Name(source))
		}

		caller, err := shop.LoadCaller(tx, r.shopID, r.connectionID)
		if err != nil {
			return nil, err
		}
		return &Channel{Settings: r.settings, Caller: caller}, nil
	})
}

// Get returns the channels that are on, without their secrets.
func (s *Service) Get(
	ctx context.Context,
	caller *shop.Caller,
	_ *jisrv1.GetChannelsRequest,
) (*jisrv1.GetChannelsResponse, error) {
	res := &jisrv1.GetChannelsResponse{}
	for _, source := range []jisrv1.Source{Keeta, Keysers} {
		c, err := s.Find(ctx, caller.Shop.GetPublicKey(), source)
		if fault.Is(err, fault.NotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}

		switch source {
		case Keeta:
			res.Keeta = c.asKeeta()
		case Keysers:
			res.Keysers = c.asKeysers()
		}
	}
	return res, nil
}

// turnOn stores a channel's settings. It keeps its connection across being turned
// off, so that it still knows the orders that it brought.
func (s *Service) turnOn(ctx context.Context, shopID int64, source jisrv1.Source, settings Settings) error {
	encoded, err := json.Marshal(settings)
	if err != nil {
		return err
	}

	return s.DB.Write(ctx, shopID, func(tx *store.Tx) error {
		updated, err := tx.ExecCount("UPDATE channels SET settings = ? WHERE shop_id = ? AND source = ?",
			string(encoded), shopID, source)
		if err != nil {
			return err
		}
		if updated > 0 {
			return nil
		}

		connectionID, err := shop.AddConnection(tx, shopID, enum.Name(source), jisrv1.Role_ROLE_CHANNEL)
		if err != nil {
			return err
		}
		return tx.Exec("INSERT INTO channels (shop_id, source, connection_id, settings) VALUES (?, ?, ?, ?)",
			shopID, source, connectionID, string(encoded))
	})
}

func (s *Service) turnOff(ctx context.Context, shopID int64, source jisrv1.Source) error {
	return s.DB.Write(ctx, shopID, func(tx *store.Tx) error {
		return tx.Exec("UPDATE channels SET settings = NULL WHERE shop_id = ? AND source = ?", shopID, source)
	})
}
