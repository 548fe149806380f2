// Package channel keeps the settings of the marketplaces and bots that push in.
package channel

import (
	"context"
	"encoding/json"
	"errors"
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
	Secrets `json:"-"`

	AppID       int64  `json:"app_id,omitempty"`
	ShopID      int64  `json:"shop_id,omitempty"`
	CallbackURL string `json:"callback_url,omitempty"`
	BaseURL     string `json:"base_url,omitempty"`
}

// Secrets are the settings that are stored as a secret, apart from the rest.
type Secrets struct {
	Secret       string `json:"secret"`
	LegacyAPIKey string `json:"legacy_api_key,omitempty"`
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
	// settings have no Secrets if those were dropped.
	settings Settings
	secrets  store.Secret
}

func scanStoredChannel(row store.Row) (storedChannel, error) {
	var r storedChannel
	err := row.Scan(&r.shopID, &r.connectionID, store.JSON(&r.settings), &r.secrets)
	return r, err
}

// load returns a shop's channel, or a NotFound fault if there is no such shop or it is off.
func (s *Service) load(tx *store.Tx, publicKey string, source jisrv1.Source) (storedChannel, error) {
	r, found, err := store.One(tx, scanStoredChannel, `
		SELECT shop_id, connection_id, plain_settings, secrets FROM channels
		WHERE shop_id = (SELECT id FROM shops WHERE public_key = ?) AND source = ? AND plain_settings IS NOT NULL`,
		url.PathEscape(publicKey), source)
	if !found {
		return storedChannel{}, store.Missing(err, "The shop has no %s channel.", enum.Name(source))
	}
	if r.secrets.IsDropped() {
		return r, nil
	}

	encoded, err := s.DB.Decrypt(r.secrets)
	if err != nil {
		return storedChannel{}, err
	}
	if err := json.Unmarshal([]byte(encoded), &r.settings.Secrets); err != nil {
		// The cause may quote a secret.
		return storedChannel{}, errors.New("a channel's secrets are not JSON")
	}
	return r, nil
}

// Find returns a shop's channel, or a NotFound fault if there is no such shop or it is off.
func (s *Service) Find(ctx context.Context, publicKey string, source jisrv1.Source) (*Channel, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*Channel, error) {
		r, err := s.load(tx, publicKey, source)
		if err != nil {
			return nil, err
		}
		if r.secrets.IsDropped() {
			// Unavailable asks the sender to try again.
			return nil, fault.New(fault.Unavailable,
				"The channel's secret was dropped with a lost encryption key. The shop must set it again.")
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
		stored, err := store.Query(ctx, s.DB, func(tx *store.Tx) (storedChannel, error) {
			return s.load(tx, caller.Shop.GetPublicKey(), source)
		})
		if fault.Is(err, fault.NotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}

		switch source {
		case Keeta:
			res.Keeta = stored.settings.asKeeta()
		case Keysers:
			res.Keysers = stored.settings.asKeysers()
		}
	}
	return res, nil
}

// turnOn stores a channel's settings. It keeps its connection across being turned
// off, so that it still knows the orders that it brought.
func (s *Service) turnOn(ctx context.Context, shopID int64, source jisrv1.Source, settings Settings) error {
	plain, err := json.Marshal(settings)
	if err != nil {
		return err
	}
	encodedSecrets, err := json.Marshal(settings.Secrets)
	if err != nil {
		return err
	}

	return s.DB.Write(ctx, shopID, func(tx *store.Tx) error {
		secrets, err := tx.Encrypt(string(encodedSecrets))
		if err != nil {
			return err
		}
		updated, err := tx.ExecCount(
			"UPDATE channels SET plain_settings = ?, secrets = ? WHERE shop_id = ? AND source = ?",
			string(plain), secrets, shopID, source)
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
		return tx.Exec(
			"INSERT INTO channels (shop_id, source, connection_id, plain_settings, secrets) VALUES (?, ?, ?, ?, ?)",
			shopID, source, connectionID, string(plain), secrets)
	})
}

func (s *Service) turnOff(ctx context.Context, shopID int64, source jisrv1.Source) error {
	return s.DB.Write(ctx, shopID, func(tx *store.Tx) error {
		return tx.Exec("UPDATE channels SET plain_settings = NULL, secrets = NULL WHERE shop_id = ? AND source = ?",
			shopID, source)
	})
}
