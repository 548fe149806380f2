package dashboard

import (
	"net/url"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/money"
)

// These are the forms that are more than one call with the same fields.

const (
	arabicComma        = '،'
	arabicDecimalPoint = "٫"
)

func (d *dashboard) createShop(c *pageContext) error {
	created, err := call(c, d.CreateShop, c.Form)
	if err != nil {
		return err
	}
	c.redirect("/shops/" + created.GetShop().GetPublicKey())
	return nil
}

func (d *dashboard) saveSettings(c *pageContext) error {
	keys := strings.FieldsFunc(c.Form.Get("surfaced"), isComma)
	for _, key := range keys {
		c.Form.Add("surfaced_metadata_keys", strings.TrimSpace(key))
	}

	req := &jisrv1.UpdateShopRequest{}
	if err := c.fillRequest(req, c.Form); err != nil {
		return err
	}
	// The form shows the country in force. Left as it is, it goes on following the currency.
	if req.GetCountry() == c.Caller.Shop.GetCountry() {
		req.Country = nil
	}
	req.ClearSurfacedMetadataKeys = len(keys) == 0
	req.ClearColumnMap = c.Form.Has("forget_columns")

	_, err := d.UpdateShop(c.ctx, req)
	return err
}

func isComma(char rune) bool {
	return char == ',' || char == arabicComma
}

func (d *dashboard) saveURL(c *pageContext) error {
	req := &jisrv1.ProvisionIntegrationRequest{}
	if err := c.fillRequest(req, c.Form); err != nil {
		return err
	}
	return d.changeIntegration(c, req)
}

func (d *dashboard) saveHeader(c *pageContext) error {
	name := strings.TrimSpace(c.Form.Get("header_name"))
	headers := map[string]string{name: strings.TrimSpace(c.Form.Get("header_value"))}
	return d.changeIntegration(c, &jisrv1.ProvisionIntegrationRequest{OutboundHeaders: headers})
}

func (d *dashboard) removeHeaders(c *pageContext) error {
	return d.changeIntegration(c, &jisrv1.ProvisionIntegrationRequest{ClearOutboundHeaders: true})
}

// changeIntegration may enable one that another tab has disabled, and then has keys to show.
func (d *dashboard) changeIntegration(c *pageContext, req *jisrv1.ProvisionIntegrationRequest) error {
	res, err := d.ProvisionIntegration(c.ctx, req)
	if err != nil {
		return err
	}
	if res.GetIntegration().GetApiKey() != "" {
		c.Data["Provisioned"] = res
	}
	return nil
}

// redriveAll has the next page say how many it queued.
func (d *dashboard) redriveAll(c *pageContext) error {
	res, err := call(c, d.RedriveDeliveries, c.Form)
	if err != nil {
		return err
	}
	c.Query.Set("queued", strconv.Itoa(int(res.GetRedriven())))
	return nil
}

// findOrListOrders goes to the order that was searched for. With no search, it lists them all.
func (d *dashboard) findOrListOrders(c *pageContext) error {
	typed := strings.Map(fold.Digit, strings.TrimSpace(c.Query.Get("ref")))
	if typed == "" {
		listOrders := fetch("Orders", d.ListOrders)
		return listOrders(c)
	}

	ref, err := d.findOrder(c, typed)
	if err != nil {
		return err
	}
	if ref == "" {
		c.Data["Orders"] = &jisrv1.ListOrdersResponse{}
		return nil
	}
	c.redirect(c.Home() + "/orders/" + url.PathEscape(ref))
	return nil
}

// findOrder takes a reference, its bare number, or the connector's or a channel's id.
// It returns the order's reference, or "".
func (d *dashboard) findOrder(c *pageContext, typed string) (string, error) {
	withPrefix := c.Caller.Shop.GetOrderPrefix() + "-" + typed
	for _, name := range []string{typed, strings.ToUpper(typed), withPrefix} {
		ref, err := d.Orders.Resolve(c.ctx, c.Caller, name)
		if err != nil {
			return "", err
		}
		if ref != "" {
			return ref, nil
		}
	}
	return "", nil
}

func (d *dashboard) repriceQuote(c *pageContext) error {
	prices, err := typedPrices(c.Form)
	if err != nil {
		return err
	}
	if len(prices) == 0 {
		return nil
	}

	req := &jisrv1.RepriceQuoteRequest{}
	if err := c.fillRequest(req, c.Form); err != nil {
		return err
	}
	req.Items = prices

	_, err = d.RepriceQuote(c.ctx, req)
	return err
}

// approveQuote first saves the prices on the screen, which are the ones being approved.
func (d *dashboard) approveQuote(c *pageContext) error {
	if err := d.repriceQuote(c); err != nil {
		return err
	}
	_, err := call(c, d.ApproveQuote, c.Form)
	return err
}

// typedPrices reads a quote's form. A price may be left blank while saving, but not while approving.
func typedPrices(form url.Values) ([]*jisrv1.ItemPrice, error) {
	mayBeBlank := form.Get("do") == "reprice"

	var prices []*jisrv1.ItemPrice
	for i, text := range form["price"] {
		if mayBeBlank && strings.TrimSpace(text) == "" {
			continue
		}
		fils, err := parseTypedPrice(text)
		if err != nil {
			const notANumber = "The price of item %d must be a number such as 12.500, not %s."
			return nil, fault.New(fault.Invalid, notANumber, i+1, fault.Quote(text))
		}
		prices = append(prices, &jisrv1.ItemPrice{Index: new(int32(i)), ProposedPriceFils: &fils})
	}
	return prices, nil
}

// parseTypedPrice also takes what an Arabic keyboard types.
func parseTypedPrice(text string) (int64, error) {
	text = strings.TrimSpace(text)
	text = strings.ReplaceAll(text, arabicDecimalPoint, ".")
	text = strings.Map(fold.Digit, text)
	return money.ParsePrice(text)
}
