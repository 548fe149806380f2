package channel

import (
	"cmp"
	"context"
	"net/url"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

const defaultKeetaURL = "https://open.mykeeta.com"

// SetKeeta turns Keeta on.
func (s *Service) SetKeeta(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.SetKeetaChannelRequest,
) (*jisrv1.SetKeetaChannelResponse, error) {
	settings, err := keetaSettings(caller.Shop.GetPublicKey(), req)
	if err != nil {
		return nil, err
	}
	if settings.BaseURL != defaultKeetaURL {
		if err := s.Guard.CheckURL(ctx, "base_url", settings.BaseURL); err != nil {
			return nil, err
		}
	}

	if err := s.turnOn(ctx, caller.Shop.ID, Keeta, settings); err != nil {
		return nil, err
	}
	return &jisrv1.SetKeetaChannelResponse{Keeta: settings.asKeeta()}, nil
}

// DeleteKeeta turns Keeta off.
func (s *Service) DeleteKeeta(
	ctx context.Context,
	caller *shop.Caller,
	_ *jisrv1.DeleteKeetaChannelRequest,
) (*jisrv1.DeleteKeetaChannelResponse, error) {
	if err := s.turnOff(ctx, caller.Shop.ID, Keeta); err != nil {
		return nil, err
	}
	return &jisrv1.DeleteKeetaChannelResponse{}, nil
}

// keetaSettings reads a request, and checks all of it but where its base URL leads.
func keetaSettings(publicKey string, req *jisrv1.SetKeetaChannelRequest) (Settings, error) {
	appID, err := parseKeetaID("app_id", req.GetAppId())
	if err != nil {
		return Settings{}, err
	}
	shopID, err := parseKeetaID("shop_id", req.GetShopId())
	if err != nil {
		return Settings{}, err
	}
	if valid.Blank(req.GetAppSecret()) {
		return Settings{}, valid.Required("app_secret")
	}

	callbackURL := strings.TrimSpace(req.GetCallbackUrl())
	if !isFullAddress(callbackURL) {
		return Settings{}, fault.Field("callback_url",
			"must be the full address at which Keeta reaches /keeta/%s/webhook.", publicKey)
	}

	return Settings{
		Secrets:     Secrets{Secret: req.GetAppSecret()},
		AppID:       appID,
		ShopID:      shopID,
		CallbackURL: callbackURL,
		BaseURL:     cmp.Or(strings.TrimRight(req.GetBaseUrl(), "/ "), defaultKeetaURL),
	}, nil
}

func parseKeetaID(field, text string) (int64, error) {
	id, err := strconv.ParseInt(valid.Identifier(text), 10, 64)
	if err != nil || id <= 0 {
		return 0, fault.Field(field, "must be the id that Keeta gave, in digits.")
	}
	return id, nil
}

func isFullAddress(text string) bool {
	address, err := url.Parse(text)
	if err != nil {
		return false
	}
	return address.Host != "" && strings.HasPrefix(address.Scheme, "http")
}

// asKeeta returns the settings as the API shows them, without the secret.
func (s Settings) asKeeta() *jisrv1.KeetaChannel {
	return &jisrv1.KeetaChannel{
		AppId:       strconv.FormatInt(s.AppID, 10),
		ShopId:      strconv.FormatInt(s.ShopID, 10),
		CallbackUrl: s.CallbackURL,
		BaseUrl:     s.BaseURL,
	}
}
