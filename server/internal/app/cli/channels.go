package cli

import (
	"cmp"
	"errors"
	"fmt"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

type keetaCommands struct {
	Set      setKeeta      `cmd:"" help:"Store the shop's Keeta settings."`
	Register registerKeeta `cmd:"" help:"Tell Keeta to send every event to the callback URL."`
}

type setKeeta struct {
	shopArg
	AppID       string `required:"" help:"The application's id at Keeta."`
	AppSecret   string `required:"" help:"Its secret."`
	ShopID      string `required:"" help:"The store's id at Keeta."`
	CallbackURL string `required:"" help:"The public address of /keeta/SHOP/webhook."`
	BaseURL     string `help:"Where Keeta's API is, if not at its usual address."`
}

func (c *setKeeta) Run(t *terminal) error {
	res, err := c.client().Channels.SetKeetaChannel(t.ctx, &jisrv1.SetKeetaChannelRequest{
		Shop:        c.Shop,
		AppId:       c.AppID,
		AppSecret:   c.AppSecret,
		ShopId:      c.ShopID,
		CallbackUrl: c.CallbackURL,
		BaseUrl:     c.BaseURL,
	})
	if err != nil {
		return err
	}
	return t.printJSON(res.GetKeeta())
}

type registerKeeta struct {
	shopArg
	Test bool `help:"Register for Keeta's test stores."`
}

func (c *registerKeeta) Run(t *terminal) error {
	req := &jisrv1.RegisterKeetaChannelRequest{Shop: c.Shop, IsTest: c.Test}
	res, err := c.client().Channels.RegisterKeetaChannel(t.ctx, req)
	if err != nil {
		return err
	}

	someFailed := false
	for _, each := range res.GetRegistrations() {
		fmt.Fprintln(t.stdout, each.GetEventId(), cmp.Or(each.GetError(), "registered"))
		if each.GetError() != "" {
			someFailed = true
		}
	}
	if someFailed {
		return errors.New("some events were not registered; it is safe to run this again")
	}
	return nil
}

type keysersCommands struct {
	Set setKeysers `cmd:"" help:"Store the secret that the bot signs with."`
}

type setKeysers struct {
	shopArg
	Secret       string `required:"" help:"The bot's WEBHOOK_SECRET."`
	LegacyAPIKey string `help:"Also accept the legacy format, with this key."`
}

func (c *setKeysers) Run(t *terminal) error {
	res, err := c.client().Channels.SetKeysersChannel(t.ctx, &jisrv1.SetKeysersChannelRequest{
		Shop:         c.Shop,
		Secret:       c.Secret,
		LegacyApiKey: c.LegacyAPIKey,
	})
	if err != nil {
		return err
	}
	if err := t.printJSON(res.GetKeysers()); err != nil {
		return err
	}
	t.note("Set the bot's DASHBOARD_URL to %s/keysers/%s", c.URL, c.Shop)
	return nil
}
