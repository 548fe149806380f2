package cli

import (
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// maxOverlapSeconds keeps a very long overlap within an int32, for the hub to judge.
const maxOverlapSeconds = 1 << 30

type rotationFlags struct {
	RotateKey     bool          `help:"Make a new key. The old one stops at once."`
	RotateSecret  bool          `help:"Make a new signing secret."`
	SecretOverlap time.Duration `help:"How long the old secret also signs webhook-signature, such as 24h."`
}

func (f rotationFlags) overlapSeconds() int32 {
	return int32(min(f.SecretOverlap.Seconds(), maxOverlapSeconds))
}

type provisionShop struct {
	shopArg
	rotationFlags
	OutboundURL *string `help:"Where orders are sent: a public https address, or \"\" for nowhere."`

	//nolint:lll // A struct tag cannot be wrapped.
	OutboundHeader       map[string]string `mapsep:"none" placeholder:"NAME=VALUE" help:"Send this header with each order, in place of those stored. Repeatable."`
	ClearOutboundHeaders bool              `help:"Send no headers of your own."`
}

func (c *provisionShop) Run(t *terminal) error {
	res, err := c.client().Shops.ProvisionIntegration(t.ctx, &jisrv1.ProvisionIntegrationRequest{
		Shop:                 c.Shop,
		OutboundUrl:          c.OutboundURL,
		OutboundHeaders:      c.OutboundHeader,
		ClearOutboundHeaders: c.ClearOutboundHeaders,
		RotateKey:            c.RotateKey,
		RotateSecret:         c.RotateSecret,
		SecretOverlapSeconds: c.overlapSeconds(),
	})
	if err != nil {
		return err
	}
	return t.printCredentials(res.GetIntegration())
}

type disableIntegration struct{ shopArg }

func (c *disableIntegration) Run(t *terminal) error {
	res, err := c.client().Shops.DisableIntegration(t.ctx, &jisrv1.DisableIntegrationRequest{Shop: c.Shop})
	if err != nil {
		return err
	}
	return t.printJSON(res.GetIntegration())
}

type createConnection struct {
	shopArg
	Name string             `arg:"" help:"What to call the connection."`
	Role named[jisrv1.Role] `required:"" placeholder:"ROLE" help:"agent, catalog, storefront, subscriber or owner."`
}

// Help follows the command's summary in --help.
func (*createConnection) Help() string {
	return `Choose the role that does no more than the app needs:

    agent       A chatbot. Reads the catalog and hours. Places, reads and
                cancels only its own orders, at the shop's prices.
    catalog     Only reads the products on sale. Safe in a web page.
    storefront  Reads every order and customer. Places orders at any price.
    subscriber  Reads the shop's data, and hears of changes.
    owner       Manages the shop and its keys, and signs in to the dashboard.`
}

func (c *createConnection) Run(t *terminal) error {
	req := &jisrv1.CreateConnectionRequest{Shop: c.Shop, Name: c.Name, Role: c.Role.value}
	res, err := c.client().Shops.CreateConnection(t.ctx, req)
	if err != nil {
		return err
	}
	return t.printCredentials(res.GetConnection())
}

type listConnections struct {
	shopArg
	pageFlag
}

func (c *listConnections) Run(t *terminal) error {
	req := &jisrv1.ListConnectionsRequest{Shop: c.Shop, PageToken: c.PageToken}
	res, err := c.client().Shops.ListConnections(t.ctx, req)
	if err != nil {
		return err
	}
	return t.printJSON(res)
}

type rotateConnection struct {
	shopArg
	rotationFlags
	ID int64 `arg:"" help:"The connection's id."`
}

func (c *rotateConnection) Run(t *terminal) error {
	res, err := c.client().Shops.RotateConnection(t.ctx, &jisrv1.RotateConnectionRequest{
		Shop:                 c.Shop,
		Id:                   c.ID,
		RotateKey:            c.RotateKey,
		RotateSecret:         c.RotateSecret,
		SecretOverlapSeconds: c.overlapSeconds(),
	})
	if err != nil {
		return err
	}
	return t.printCredentials(res.GetConnection())
}

type revokeConnection struct {
	shopArg
	ID int64 `arg:"" help:"The connection's id."`
}

func (c *revokeConnection) Run(t *terminal) error {
	_, err := c.client().Shops.RevokeConnection(t.ctx, &jisrv1.RevokeConnectionRequest{Shop: c.Shop, Id: c.ID})
	if err != nil {
		return err
	}
	t.note("Connection %d is revoked.", c.ID)
	return nil
}
