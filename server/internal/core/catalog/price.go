package catalog

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
)

// settlePrices leaves a product with its prices in fils alone.
func settlePrices(shop *jisrv1.Shop, p *jisrv1.Product, warnings *[]fault.Warning) error {
	var err error
	p.PriceFils, err = SettlePrice(shop, "price", p.PriceFils, p.GetPriceDecimal(), warnings)
	if err != nil {
		return err
	}
	p.DiscountPriceFils, err = SettlePrice(shop, "discount_price",
		p.DiscountPriceFils, p.GetDiscountPriceDecimal(), warnings)
	if err != nil {
		return err
	}

	p.DiscountPriceFils = cmp.Or(p.DiscountPriceFils, p.ScheduledDiscountPriceFils)
	sale, err := discountOf(p).checked()
	if err != nil {
		return err
	}
	setDiscount(p, sale)

	p.PriceDecimal = nil
	p.DiscountPriceDecimal = nil
	p.ScheduledDiscountPriceFils = nil
	return nil
}

// CheckPrices is Input.Check for a change of prices. When it refuses the discount
// price, it still returns its warnings about the price.
func CheckPrices(shop *jisrv1.Shop, c *jisrv1.PriceChanged) ([]fault.Warning, error) {
	if isNullPrice(shop, c.GetPriceDecimal()) {
		c.ClearPrice = true
	}
	if isNullPrice(shop, c.GetDiscountPriceDecimal()) {
		c.ClearDiscountPrice = true
	}

	var warnings []fault.Warning
	var err error
	c.PriceFils, err = SettlePrice(shop, "price", c.PriceFils, c.GetPriceDecimal(), &warnings)
	if err != nil {
		return nil, err
	}
	c.DiscountPriceFils, err = SettlePrice(shop, "discount_price",
		c.DiscountPriceFils, c.GetDiscountPriceDecimal(), &warnings)
	if err != nil {
		return warnings, err
	}
	return warnings, checkSaleDates(c)
}

func checkSaleDates(c *jisrv1.PriceChanged) error {
	sale := discountIn(c)
	if sale.hasDates() && sale.fils == nil && !c.GetClearDiscountPrice() {
		return fault.Field("discount_price_fils", "is required beside a sale's dates.")
	}
	sale, err := sale.checked()
	if err != nil {
		return err
	}
	c.DiscountStartsAt = sale.startsAt
	c.DiscountEndsAt = sale.endsAt
	return nil
}

func discountIn(c *jisrv1.PriceChanged) discount {
	return discount{fils: c.DiscountPriceFils, startsAt: c.GetDiscountStartsAt(), endsAt: c.GetDiscountEndsAt()}
}

func isNullPrice(shop *jisrv1.Shop, decimals map[string]string) bool {
	text, given := decimals[shop.GetCurrency()]
	return given && text == ""
}

// SettlePrice returns the fils if they were given, and else converts the decimal.
// decimals are by currency, and an amount in another currency is never relabelled.
func SettlePrice(
	shop *jisrv1.Shop,
	name string,
	fils *int64,
	decimals map[string]string,
	warnings *[]fault.Warning,
) (*int64, error) {
	if len(decimals) == 0 {
		return fils, nil
	}
	ownCurrency := shop.GetCurrency()

	foreignField := ""
	for _, currency := range slices.Sorted(maps.Keys(decimals)) {
		text := strings.TrimSpace(decimals[currency])
		switch {
		case text == "":
			continue
		case !strings.EqualFold(currency, ownCurrency):
			foreignField = decimalField(name, currency)
		case fils == nil:
			amount, err := money.ParsePrice(text)
			if err != nil {
				return nil, fault.Field(decimalField(name, ownCurrency), "%v: %s.", err, fault.Quote(text))
			}
			fils = &amount
		}
	}

	if foreignField == "" {
		return fils, nil
	}
	if fils == nil {
		return nil, fault.Field(foreignField, "is not in the shop's currency, %s: send '%s' or '%s_fils'.",
			ownCurrency, decimalField(name, ownCurrency), name)
	}
	*warnings = append(*warnings, fault.Warn("foreign_price",
		"'%s' was left out: the shop's currency is %s.", foreignField, ownCurrency))
	return fils, nil
}

// decimalField returns such as "price_kwd".
func decimalField(name, currency string) string {
	return name + "_" + strings.ToLower(currency)
}

// discountWarnings points out a discount price that is probably a mistake.
func discountWarnings(p *jisrv1.Product) []fault.Warning {
	if p.PriceFils == nil || p.DiscountPriceFils == nil {
		return nil
	}
	price := p.GetPriceFils()
	discount := p.GetDiscountPriceFils()

	switch {
	case discount == 0 && price > 0:
		return []fault.Warning{fault.Warn("free_discount",
			"The discount price is 0, which makes the product free. For no discount, leave it out or send null.")}
	case discount > price:
		return []fault.Warning{fault.Warn("discount_above_price",
			"The discount price is above the price, and orders will be charged it.")}
	default:
		return nil
	}
}
