package channel

import (
	"context"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// SetKeysers turns the quote bot on.
func (s *Service) SetKeysers(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.SetKeysersChannelRequest,
) (*jisrv1.SetKeysersChannelResponse, error) {
	if valid.Blank(req.GetSecret()) {
		return nil, valid.Required("secret")
	}

	settings := Settings{Secrets: Secrets{
		Secret:       req.GetSecret(),
		LegacyAPIKey: strings.TrimSpace(req.GetLegacyApiKey()),
	}}
	if err := s.turnOn(ctx, caller.Shop.ID, Keysers, settings); err != nil {
		return nil, err
	}
	return &jisrv1.SetKeysersChannelResponse{Keysers: settings.asKeysers()}, nil
}

// DeleteKeysers turns the quote bot off.
func (s *Service) DeleteKeysers(
	ctx context.Context,
	caller *shop.Caller,
	_ *jisrv1.DeleteKeysersChannelRequest,
) (*jisrv1.DeleteKeysersChannelResponse, error) {
	if err := s.turnOff(ctx, caller.Shop.ID, Keysers); err != nil {
		return nil, err
	}
	return &jisrv1.DeleteKeysersChannelResponse{}, nil
}

// asKeysers returns the settings as the API shows them, without the secrets.
func (s Settings) asKeysers() *jisrv1.KeysersChannel {
	return &jisrv1.KeysersChannel{Legacy: s.LegacyAPIKey != ""}
}
