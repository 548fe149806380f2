// Package channel keeps the settings of the marketplaces and bots that push in.
package channel

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// The sources that are channels.
const (
	Keeta   = jisrv1.Source_SOURCE_KEETA
	Keysers = jisrv1.Source_SOURCE_KEYSERS
)

const defaultKeetaURL = "https://open.mykeeta.com"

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

// Find returns a shop's channel, or a NotFound fault if there is no such shop or it is off.
func (s *Service) Find(ctx context.Context, publicKey string, source jisrv1.Source) (*Channel, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*Channel, error) {
		c := &Channel{}
		ids, found, err := store.One(tx, func(row store.Row) (ids [2]int64, err error) {
			err = row.Scan(&ids[0], &ids[1], store.JSON(&c.Settings))
			return ids, err
		}, `SELECT shop_id, connection_id, settings FROM channels
			WHERE shop_id = (SELECT id FROM shops WHERE public_key = ?) AND source = ? AND settings IS NOT NULL`, url.PathEscape(publicKey), source)
		if !found {
			return nil, store.Missing(err, "The shop has no %s channel.", enum.Name(source))
		}
		c.Caller, err = shop.LoadCaller(tx, ids[0], ids[1])
		return c, err
	})
}

// set turns a channel on. It keeps its connection across being turned off, so
// that it still knows the orders that it brought.
func (s *Service) set(ctx context.Context, shopID int64, source jisrv1.Source, settings Settings) error {
	encoded, err := json.Marshal(settings)
	if err != nil {
		return err
	}
	return s.DB.Write(ctx, shopID, func(tx *store.Tx) error {
		count, err := tx.Count("UPDATE channels SET settings = ? WHERE shop_id = ? AND source = ?", string(encoded), shopID, source)
		if count > 0 || err != nil {
			return err
		}
		id, err := shop.AddConnection(tx, shopID, enum.Name(source), jisrv1.Role_ROLE_CHANNEL)
		if err != nil {
			return err
		}
		return tx.Exec("INSERT INTO channels (shop_id, source, connection_id, settings) VALUES (?, ?, ?, ?)", shopID, source, id, string(encoded))
	})
}

func (s *Service) turnOff(ctx context.Context, shopID int64, source jisrv1.Source) error {
	return s.DB.Write(ctx, shopID, func(tx *store.Tx) error {
		return tx.Exec("UPDATE channels SET settings = NULL WHERE shop_id = ? AND source = ?", shopID, source)
	})
}

func (s Settings) keeta() *jisrv1.KeetaChannel {
	return &jisrv1.KeetaChannel{AppId: fmt.Sprint(s.AppID), ShopId: fmt.Sprint(s.ShopID), CallbackUrl: s.CallbackURL, BaseUrl: s.BaseURL}
}

func (s Settings) keysers() *jisrv1.KeysersChannel {
	return &jisrv1.KeysersChannel{Legacy: s.LegacyAPIKey != ""}
}

// Get returns the channels that are on, without their secrets.
func (s *Service) Get(ctx context.Context, caller *shop.Caller, _ *jisrv1.GetChannelsRequest) (*jisrv1.GetChannelsResponse, error) {
	res := &jisrv1.GetChannelsResponse{}
	for _, source := range []jisrv1.Source{Keeta, Keysers} {
		switch c, err := s.Find(ctx, caller.Shop.GetPublicKey(), source); {
		case fault.Is(err, fault.NotFound):
		case err != nil:
			return nil, err
		case source == Keeta:
			res.Keeta = c.keeta()
		default:
			res.Keysers = c.keysers()
		}
	}
	return res, nil
}

// SetKeeta turns Keeta on.
func (s *Service) SetKeeta(ctx context.Context, caller *shop.Caller, req *jisrv1.SetKeetaChannelRequest) (*jisrv1.SetKeetaChannelResponse, error) {
	settings := Settings{
		Secret: req.GetAppSecret(), CallbackURL: strings.TrimSpace(req.GetCallbackUrl()),
		BaseURL: cmp.Or(strings.TrimRight(req.GetBaseUrl(), "/ "), defaultKeetaURL),
	}
	var appErr, shopErr error
	settings.AppID, appErr = parseID("app_id", req.GetAppId())
	settings.ShopID, shopErr = parseID("shop_id", req.GetShopId())
	if err := cmp.Or(appErr, shopErr); err != nil {
		return nil, err
	}
	if valid.Blank(settings.Secret) {
		return nil, valid.Required("app_secret")
	}
	if address, err := url.Parse(settings.CallbackURL); err != nil || address.Host == "" || !strings.HasPrefix(address.Scheme, "http") {
		return nil, fault.Field("callback_url", "must be the full address at which Keeta reaches /keeta/%s/webhook.", caller.Shop.GetPublicKey())
	}
	if settings.BaseURL != defaultKeetaURL {
		if err := s.Guard.CheckURL(ctx, "base_url", settings.BaseURL); err != nil {
			return nil, err
		}
	}
	return &jisrv1.SetKeetaChannelResponse{Keeta: settings.keeta()}, s.set(ctx, caller.Shop.ID, Keeta, settings)
}

func parseID(field, text string) (int64, error) {
	id, err := strconv.ParseInt(valid.Identifier(text), 10, 64)
	if err != nil || id <= 0 {
		return 0, fault.Field(field, "must be the id that Keeta gave, in digits.")
	}
	return id, nil
}

// DeleteKeeta turns Keeta off.
func (s *Service) DeleteKeeta(ctx context.Context, caller *shop.Caller, _ *jisrv1.DeleteKeetaChannelRequest) (*jisrv1.DeleteKeetaChannelResponse, error) {
	return &jisrv1.DeleteKeetaChannelResponse{}, s.turnOff(ctx, caller.Shop.ID, Keeta)
}

// SetKeysers turns the quote bot on.
func (s *Service) SetKeysers(ctx context.Context, caller *shop.Caller, req *jisrv1.SetKeysersChannelRequest) (*jisrv1.SetKeysersChannelResponse, error) {
	if valid.Blank(req.GetSecret()) {
		return nil, valid.Required("secret")
	}
	settings := Settings{Secret: req.GetSecret(), LegacyAPIKey: strings.TrimSpace(req.GetLegacyApiKey())}
	return &jisrv1.SetKeysersChannelResponse{Keysers: settings.keysers()}, s.set(ctx, caller.Shop.ID, Keysers, settings)
}

// DeleteKeysers turns the quote bot off.
func (s *Service) DeleteKeysers(ctx context.Context, caller *shop.Caller, _ *jisrv1.DeleteKeysersChannelRequest) (*jisrv1.DeleteKeysersChannelResponse, error) {
	return &jisrv1.DeleteKeysersChannelResponse{}, s.turnOff(ctx, caller.Shop.ID, Keysers)
}
