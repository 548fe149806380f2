package change

import (
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// shownTo returns what a role may see of a change, or nil. It never modifies the change.
func shownTo(role jisrv1.Role, in shop.Shop, c *jisrv1.Change) *jisrv1.Change {
	if role != jisrv1.Role_ROLE_STOREFRONT {
		return c
	}

	current := c.GetCurrent()
	switch {
	case current.GetStock() != nil && !current.GetStock().GetIsActive():
		return nil
	case current.GetCatalog() != nil:
		shown := proto.CloneOf(c)
		shown.GetCurrent().GetCatalog().Errors = nil
		return shown
	case current.GetProduct() != nil:
		return productChangeForStorefront(in, c)
	default:
		return c
	}
}

// productChangeForStorefront returns nil if the product is active neither before nor after.
func productChangeForStorefront(in shop.Shop, c *jisrv1.Change) *jisrv1.Change {
	wasActive := c.GetPrevious().GetProduct().GetIsActive()
	isActive := c.GetCurrent().GetProduct().GetIsActive()
	if !wasActive && !isActive {
		return nil
	}

	shown := proto.CloneOf(c)
	redactProduct(in, shown.GetPrevious().GetProduct())
	redactProduct(in, shown.GetCurrent().GetProduct())
	return shown
}

// redactProduct removes what a storefront may not see. Of an inactive product it
// sees only that it has gone.
func redactProduct(in shop.Shop, p *jisrv1.Product) {
	if p == nil {
		return
	}
	if p.GetIsActive() {
		in.HideFromShoppers(p)
		return
	}
	*p = jisrv1.Product{Sku: p.GetSku(), ExternalId: p.ExternalId, IsActive: new(false)}
}
