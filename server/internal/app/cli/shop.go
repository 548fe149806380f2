package cli

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

type shopCommands struct {
	Create createShop `cmd:"" help:"Make a shop."`
	List   listShops  `cmd:"" help:"List shops."`
	Show   showShop   `cmd:"" help:"Show a shop's settings."`
	Update updateShop `cmd:"" help:"Change a shop's settings."`

	Provision provisionShop `cmd:"" help:"Enable the connector's integration, set its URL, or rotate its credentials."`

	Disable disableIntegration `cmd:"" help:"Delete the connector's key and secret for good."`

	Connect     createConnection `cmd:"" help:"Give an app or a person a key."`
	Connections listConnections  `cmd:"" help:"List a shop's connections."`
	Rotate      rotateConnection `cmd:"" help:"Replace a connection's key or secret."`
	Revoke      revokeConnection `cmd:"" help:"Delete a connection's key and secret for good."`

	Deliveries listDeliveries    `cmd:"" help:"List a shop's deliveries, newest first."`
	Redrive    redriveDeliveries `cmd:"" help:"Send one delivery again, or all that failed or await a retry."`
}

// settingsFlags are those that both make and change a shop.
type settingsFlags struct {
	Currency *string                `help:"An ISO 4217 code. A new shop's is JOD."`
	Country  *string                `help:"An ISO 3166 code, for local phone numbers. Empty is the currency's."`
	MatchKey named[jisrv1.MatchKey] `placeholder:"KEY" help:"sku, external_id or barcode. A new shop's is sku."`

	//nolint:lll // A struct tag cannot be wrapped.
	DefaultFormat named[jisrv1.Format] `placeholder:"FORMAT" help:"The format of an upload that names none. A new shop's is json."`

	ColumnMap columnMap `placeholder:"FIELD=COLUMN" help:"Where a bulk file has a field. Repeatable, or a JSON object."`

	SurfacedMetadataKeys []string `placeholder:"KEY" help:"The metadata keys that storefronts may see."`
	OrderPrefix          *string  `help:"What order references start with. A new shop's is HKJ."`
	ImageBaseURL         *string  `help:"What goes before the relative image paths of a platform's export."`
}

type createShop struct {
	hubFlags
	settingsFlags
	Name string `arg:"" help:"The shop's name."`
}

func (c *createShop) Run(t *terminal) error {
	res, err := c.client().Shops.CreateShop(t.ctx, &jisrv1.CreateShopRequest{
		Name:                 c.Name,
		Currency:             orEmpty(c.Currency),
		Country:              orEmpty(c.Country),
		MatchKey:             c.MatchKey.value,
		DefaultFormat:        c.DefaultFormat.value,
		ColumnMap:            c.ColumnMap,
		SurfacedMetadataKeys: c.SurfacedMetadataKeys,
		OrderPrefix:          orEmpty(c.OrderPrefix),
		ImageBaseUrl:         orEmpty(c.ImageBaseURL),
	})
	if err != nil {
		return err
	}

	created := res.GetShop()
	if err := t.printJSON(created); err != nil {
		return err
	}
	t.note("Next, get the connector's keys: jisr shop provision %s --outbound-url https://…", created.GetPublicKey())
	return nil
}

func orEmpty(flag *string) string {
	if flag == nil {
		return ""
	}
	return *flag
}

type listShops struct {
	hubFlags
	pageFlag
}

func (c *listShops) Run(t *terminal) error {
	res, err := c.client().Shops.ListShops(t.ctx, &jisrv1.ListShopsRequest{PageToken: c.PageToken})
	if err != nil {
		return err
	}
	return t.printJSON(res)
}

type showShop struct{ shopArg }

func (c *showShop) Run(t *terminal) error {
	res, err := c.client().Shops.GetShop(t.ctx, &jisrv1.GetShopRequest{Shop: c.Shop})
	if err != nil {
		return err
	}
	return t.printJSON(res.GetShop())
}

type updateShop struct {
	shopArg
	settingsFlags

	//nolint:lll // A struct tag cannot be wrapped.
	SheetColumns columnMap `placeholder:"FIELD=COLUMN" help:"Where the shop's own sheets have a field. Repeatable, or a JSON object."`

	Name                      *string `help:"A new name."`
	ClearSheetColumns         bool    `help:"Forget the sheets' columns."`
	ClearColumnMap            bool    `help:"Empty the column map."`
	ClearSurfacedMetadataKeys bool    `help:"Show storefronts no metadata."`
}

func (c *updateShop) Run(t *terminal) error {
	res, err := c.client().Shops.UpdateShop(t.ctx, &jisrv1.UpdateShopRequest{
		Shop:                      c.Shop,
		Name:                      c.Name,
		Currency:                  c.Currency,
		Country:                   c.Country,
		MatchKey:                  c.MatchKey.value,
		DefaultFormat:             c.DefaultFormat.value,
		ColumnMap:                 c.ColumnMap,
		SurfacedMetadataKeys:      c.SurfacedMetadataKeys,
		OrderPrefix:               c.OrderPrefix,
		ImageBaseUrl:              c.ImageBaseURL,
		SheetColumns:              c.SheetColumns,
		ClearSheetColumns:         c.ClearSheetColumns,
		ClearColumnMap:            c.ClearColumnMap,
		ClearSurfacedMetadataKeys: c.ClearSurfacedMetadataKeys,
	})
	if err != nil {
		return err
	}
	return t.printJSON(res.GetShop())
}
