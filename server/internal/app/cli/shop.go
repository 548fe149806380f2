package cli

import (
	"fmt"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
)

type shopCommands struct {
	Create      createShop      `cmd:"" help:"Make a shop."`
	List        listShops       `cmd:"" help:"List shops."`
	Show        showShop        `cmd:"" help:"Show a shop's settings."`
	Update      updateShop      `cmd:"" help:"Change a shop's settings."`
	Provision   provision       `cmd:"" help:"Enable the connector's integration, set its URL, or rotate its credentials."`
	Disable     disable         `cmd:"" help:"Delete the connector's key and secret for good."`
	Connect     connectApp      `cmd:"" help:"Give a storefront, subscriber or owner a key."`
	Connections listConnections `cmd:"" help:"List a shop's connections."`
	Rotate      rotate          `cmd:"" help:"Replace a connection's key or secret."`
	Revoke      revoke          `cmd:"" help:"Delete a connection's key and secret for good."`
	Deliveries  listDeliveries  `cmd:"" help:"List a shop's deliveries, newest first."`
	Redrive     redrive         `cmd:"" help:"Send one delivery again, or all that failed."`
}

// inShop is the arguments of a command about one shop.
type inShop struct {
	remote
	Shop string `arg:"" help:"The shop's public key, pk_live_…."`
}

// named is an enum given by its name.
type named[E enum.Type] struct{ value E }

func (n *named[E]) UnmarshalText(text []byte) error {
	if n.value = enum.Parse[E](string(text)); n.value == 0 {
		return fmt.Errorf("must be one of %s", strings.Join(enum.Names(n.value.Descriptor()), ", "))
	}
	return nil
}

type paged struct {
	PageToken string `help:"The next_page_token of the page before."`
}

type settings struct {
	Currency             *string                `help:"An ISO 4217 code. A new shop's is JOD."`
	MatchKey             named[jisrv1.MatchKey] `placeholder:"KEY" help:"sku, external_id or barcode. A new shop's is sku."`
	DefaultFormat        named[jisrv1.Format]   `placeholder:"FORMAT" help:"The format of an upload that names none. A new shop's is json."`
	ColumnMap            map[string]string      `placeholder:"FIELD=COLUMN" help:"Where a bulk file has a field. Repeatable."`
	SurfacedMetadataKeys []string               `placeholder:"KEY" help:"The metadata keys that storefronts may see."`
	OrderPrefix          *string                `help:"What order references start with. A new shop's is HKJ."`
	ImageBaseURL         *string                `help:"What goes before the relative image paths of a platform's export."`
}

func (s *settings) request() *jisrv1.UpdateShopRequest {
	return &jisrv1.UpdateShopRequest{
		Currency: s.Currency, MatchKey: s.MatchKey.value, DefaultFormat: s.DefaultFormat.value,
		ColumnMap: s.ColumnMap, SurfacedMetadataKeys: s.SurfacedMetadataKeys, OrderPrefix: s.OrderPrefix, ImageBaseUrl: s.ImageBaseURL,
	}
}

type createShop struct {
	remote
	settings
	Name string `arg:"" help:"The shop's name."`
}

func (c *createShop) Run(t *terminal) error {
	given := c.request()
	res, err := c.client().Shops.CreateShop(t.ctx, &jisrv1.CreateShopRequest{
		Name: c.Name, Currency: given.GetCurrency(), MatchKey: given.GetMatchKey(), DefaultFormat: given.GetDefaultFormat(),
		ColumnMap: given.GetColumnMap(), SurfacedMetadataKeys: given.GetSurfacedMetadataKeys(), OrderPrefix: given.GetOrderPrefix(),
		ImageBaseUrl: given.GetImageBaseUrl(),
	})
	if err := t.show(res.GetShop(), err); err != nil {
		return err
	}
	t.say("Next, get the connector's keys: jisr shop provision %s --outbound-url https://…", res.GetShop().GetPublicKey())
	return nil
}

type listShops struct {
	remote
	paged
}

func (c *listShops) Run(t *terminal) error {
	return t.show(c.client().Shops.ListShops(t.ctx, &jisrv1.ListShopsRequest{PageToken: c.PageToken}))
}

type showShop struct{ inShop }

func (c *showShop) Run(t *terminal) error {
	res, err := c.client().Shops.GetShop(t.ctx, &jisrv1.GetShopRequest{Shop: c.Shop})
	return t.show(res.GetShop(), err)
}

type updateShop struct {
	inShop
	settings
	Name                      *string `help:"A new name."`
	ClearColumnMap            bool    `help:"Empty the column map."`
	ClearSurfacedMetadataKeys bool    `help:"Show storefronts no metadata."`
}

func (c *updateShop) Run(t *terminal) error {
	req := c.request()
	req.Shop, req.Name = c.Shop, c.Name
	req.ClearColumnMap, req.ClearSurfacedMetadataKeys = c.ClearColumnMap, c.ClearSurfacedMetadataKeys
	res, err := c.client().Shops.UpdateShop(t.ctx, req)
	return t.show(res.GetShop(), err)
}
