package cli

import (
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

type rotation struct {
	RotateKey     bool          `help:"Make a new key. The old one stops at once."`
	RotateSecret  bool          `help:"Make a new signing secret."`
	SecretOverlap time.Duration `help:"How long the old secret also signs webhook-signature, such as 24h."`
}

func (r rotation) overlapSeconds() int32 { return int32(min(r.SecretOverlap.Seconds(), 1<<30)) }

type credentials interface {
	proto.Message
	GetApiKey() string
	GetSigningSecret() string
}

func (t *terminal) showOnce(reply credentials, err error) error {
	if err = t.show(reply, err); err == nil && reply.GetApiKey()+reply.GetSigningSecret() != "" {
		t.say("Store the new credentials now: they are not shown again.")
	}
	return err
}

type provision struct {
	inShop
	rotation
	OutboundURL *string `help:"Where orders are sent: a public https address, or \"\" for nowhere."`
}

func (c *provision) Run(t *terminal) error {
	res, err := c.client().Shops.ProvisionIntegration(t.ctx, &jisrv1.ProvisionIntegrationRequest{
		Shop: c.Shop, OutboundUrl: c.OutboundURL, RotateKey: c.RotateKey, RotateSecret: c.RotateSecret, SecretOverlapSeconds: c.overlapSeconds(),
	})
	return t.showOnce(res.GetIntegration(), err)
}

type disable struct{ inShop }

func (c *disable) Run(t *terminal) error {
	res, err := c.client().Shops.DisableIntegration(t.ctx, &jisrv1.DisableIntegrationRequest{Shop: c.Shop})
	return t.show(res.GetIntegration(), err)
}

type connectApp struct {
	inShop
	Name string             `arg:"" help:"What to call the connection."`
	Role named[jisrv1.Role] `required:"" placeholder:"ROLE" help:"storefront, subscriber or owner."`
}

func (c *connectApp) Run(t *terminal) error {
	res, err := c.client().Shops.CreateConnection(t.ctx, &jisrv1.CreateConnectionRequest{Shop: c.Shop, Name: c.Name, Role: c.Role.value})
	return t.showOnce(res.GetConnection(), err)
}

type listConnections struct {
	inShop
	paged
}

func (c *listConnections) Run(t *terminal) error {
	return t.show(c.client().Shops.ListConnections(t.ctx, &jisrv1.ListConnectionsRequest{Shop: c.Shop, PageToken: c.PageToken}))
}

type rotate struct {
	inShop
	rotation
	ID int64 `arg:"" help:"The connection's id."`
}

func (c *rotate) Run(t *terminal) error {
	res, err := c.client().Shops.RotateConnection(t.ctx, &jisrv1.RotateConnectionRequest{
		Shop: c.Shop, Id: c.ID, RotateKey: c.RotateKey, RotateSecret: c.RotateSecret, SecretOverlapSeconds: c.overlapSeconds(),
	})
	return t.showOnce(res.GetConnection(), err)
}

type revoke struct {
	inShop
	ID int64 `arg:"" help:"The connection's id."`
}

func (c *revoke) Run(t *terminal) error {
	_, err := c.client().Shops.RevokeConnection(t.ctx, &jisrv1.RevokeConnectionRequest{Shop: c.Shop, Id: c.ID})
	if err == nil {
		t.say("Connection %d is revoked.", c.ID)
	}
	return err
}
