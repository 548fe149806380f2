package dashboard

import (
	"context"
	"net/url"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/money"
)

// These are the forms that are more than one call with the same fields.

func (d *dashboard) createShop(v *visit) error {
	made, err := call(v, d.CreateShop, v.Form)
	if err == nil {
		v.redirect("/shops/" + made.GetShop().GetPublicKey())
	}
	return err
}

func (d *dashboard) saveSettings(v *visit) error {
	keys := strings.FieldsFunc(v.Form.Get("surfaced"), func(c rune) bool { return c == ',' || c == '،' })
	for _, key := range keys {
		v.Form.Add("surfaced_metadata_keys", strings.TrimSpace(key))
	}
	return submit(func(ctx context.Context, req *jisrv1.UpdateShopRequest) (*jisrv1.UpdateShopResponse, error) {
		req.ClearSurfacedMetadataKeys, req.ClearColumnMap = len(keys) == 0, v.Form.Has("forget_columns")
		return d.UpdateShop(ctx, req)
	})(v)
}

// saveURL may enable an integration that another tab has disabled, and then has keys to show.
func (d *dashboard) saveURL(v *visit) error {
	res, err := call(v, d.ProvisionIntegration, v.Form)
	if res.GetIntegration().GetApiKey() != "" {
		v.Data["Provisioned"] = res
	}
	return err
}

// findOrder takes a reference, its bare number, or the connector's or a channel's id.
func (d *dashboard) findOrder(v *visit) error {
	typed := strings.Map(fold.Digit, strings.TrimSpace(v.Query.Get("ref")))
	if typed == "" {
		return fetch("Orders", d.ListOrders)(v)
	}
	for _, name := range []string{typed, strings.ToUpper(typed), v.Caller.Shop.GetOrderPrefix() + "-" + typed} {
		if ref, err := d.Orders.Resolve(v.ctx, v.Caller, name); err != nil || ref != "" {
			if err == nil {
				v.redirect(v.Home() + "/orders/" + url.PathEscape(ref))
			}
			return err
		}
	}
	v.Data["Orders"] = &jisrv1.ListOrdersResponse{}
	return nil
}

func (d *dashboard) reprice(v *visit) error {
	var prices []*jisrv1.ItemPrice
	for i, text := range v.Form["price"] {
		if strings.TrimSpace(text) == "" && v.Form.Get("do") == "reprice" {
			continue
		}
		fils, err := money.ParsePrice(strings.Map(fold.Digit, strings.ReplaceAll(strings.TrimSpace(text), "٫", ".")))
		if err != nil {
			return fault.New(fault.Invalid, "The price of item %d must be a number such as 12.500, not %s.", i+1, fault.Quote(text))
		}
		prices = append(prices, &jisrv1.ItemPrice{Index: new(int32(i)), ProposedPriceFils: &fils})
	}
	if len(prices) == 0 {
		return nil
	}
	return submit(func(ctx context.Context, req *jisrv1.RepriceQuoteRequest) (*jisrv1.RepriceQuoteResponse, error) {
		req.Items = prices
		return d.RepriceQuote(ctx, req)
	})(v)
}

// approve first saves the prices on the screen, which are the ones being approved.
func (d *dashboard) approve(v *visit) error {
	if err := d.reprice(v); err != nil {
		return err
	}
	return submit(d.ApproveQuote)(v)
}
