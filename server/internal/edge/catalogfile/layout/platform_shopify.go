package layout

import (
	"cmp"
	"regexp"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// Rows with one handle are one product, described on the first. Shopify's price is what
// is charged, so it is read as the discount, and its compare-at price as the regular one.
var shopify = &platform{
	marks: [][]string{
		keys("Handle", "URL handle"),
		keys(
			"Variant Price", "Variant SKU", "Option1 Value",
			"Compare-at price", "Product image URL", "Inventory tracker",
		),
	},
	// Its inventory export has a row for each location, and no products.
	never: keys("Location"),
	columns: map[field.Field][]string{
		field.Family:         keys("Handle", "URL handle"),
		field.Title:          keys("Title"),
		field.Desc:           keys("Body (HTML)", "Description"),
		field.Brand:          keys("Vendor"),
		field.PathsEn:        keys("Product Category", "Standardized Product Type"),
		field.Kind:           keys("Type"),
		field.IsActive:       keys("Published", "Published on online store"),
		field.Status:         keys("Status"),
		field.SKU:            keys("Variant SKU", "SKU"),
		field.Barcode:        keys("Variant Barcode", "Barcode"),
		field.Price:          keys("Variant Compare At Price", "Compare-at price"),
		field.Discount:       keys("Variant Price", "Price"),
		field.StockQty:       keys("Variant Inventory Qty", "Inventory quantity"),
		field.Tracker:        keys("Variant Inventory Tracker", "Inventory tracker"),
		field.Images:         keys("Variant Image", "Variant image URL"),
		field.AllowBackorder: keys("Variant Inventory Policy", "Continue selling when out of stock"),
		field.Gallery:        keys("Image Src", "Product image URL"),
	},
	optionName:  "Option# Name",
	optionValue: "Option# Value",
	metadata: map[string][]string{
		"handle":   keys("Handle", "URL handle"),
		"type":     keys("Type"),
		"tags":     keys("Tags"),
		"weight_g": keys("Variant Grams", "Weight value (grams)"),
	},
	customKey: shopifyCustomKey,
	familyOf:  shopifyFamily,
	variants:  shopifyVariants,
	finish:    shopifyFinish,
}

var shopifyMetafield = regexp.MustCompile(`\(product\.metafields\.(.+)\)$`)

func shopifyCustomKey(name string) string {
	match := shopifyMetafield.FindStringSubmatch(name)
	if match == nil {
		return ""
	}
	return match[1]
}

func shopifyFamily(row *mappedRow, _ *families) string {
	return row.text(field.Family)
}

// shopifySharedFields are on the first row alone, and hold for every variant.
var shopifySharedFields = []field.Field{
	field.Title, field.Desc, field.Brand, field.PathsEn, field.Kind, field.IsActive, field.Status,
}

func shopifyVariants(family []*mappedRow) []variant {
	titled := firstWhere(family, func(row *mappedRow) bool { return row.text(field.Title) != "" })
	lead := cmp.Or(titled, family[0])

	// The parent is the lead without what is its own as a variant.
	parent := &mappedRow{options: lead.options, extras: lead.extras}
	for _, f := range shopifySharedFields {
		parent.add(f, lead.text(f))
	}

	var variants []variant
	for _, row := range family {
		parent.add(field.Gallery, row.text(field.Gallery))
		if shopifyIsVariant(row) {
			variants = append(variants, variant{own: row, parent: parent})
		}
	}
	if len(variants) == 0 {
		return []variant{{own: lead, parent: parent}}
	}

	// Without the option columns, its variants would all get one title.
	parent.partial = len(variants) > 1 && len(lead.options) == 0
	return variants
}

// shopifyIsVariant is false for a row that only adds an image.
func shopifyIsVariant(row *mappedRow) bool {
	if row.text(field.SKU) != "" || row.text(field.Discount) != "" || row.text(field.Price) != "" {
		return true
	}
	return len(row.options) > 0 && row.options[0].value != ""
}

func shopifyFinish(v variant, p *TextProduct) {
	shopifySetPrices(v, p)
	shopifyAddType(v, p)

	if v.parent != nil && v.parent.partial {
		p.omitted |= catalog.TitleEn | catalog.TitleAr
	}
	if policy := v.own.key(field.AllowBackorder); policy != "" {
		p.setBool(field.AllowBackorder, policy == "continue" || isYes(policy))
	}

	switch {
	case v.text(field.Tracker) != "":
		p.setBool(field.TrackStock, true)
	case v.own.hasColumn[field.Tracker]:
		p.setUncounted()
	}

	status := v.key(field.Status)
	published := v.text(field.IsActive)
	if status != "" || published != "" {
		hidden := status == "draft" || status == "archived" || isNo(published)
		p.setBool(field.IsActive, !hidden)
	}
}

// shopifyAddType makes a category of the shop's own word for the product, unless it is in one of that name.
// In a file with no column of categories, it joins the stored ones.
func shopifyAddType(v variant, p *TextProduct) {
	name := v.text(field.Kind)
	if !table.HasText(name) {
		return
	}
	for _, path := range p.paths {
		if slices.Contains(keys(path.GetEn()...), table.Key(name)) {
			return
		}
	}
	p.addPaths([][]string{{name}}, nil)
	p.addsCategories = !v.own.hasColumn[field.PathsEn]
}

func shopifySetPrices(v variant, p *TextProduct) {
	p.compareAt = true
	switch {
	case v.own.hasColumn[field.Discount]:
		p.given |= catalog.Price | catalog.Discount
	case v.own.hasColumn[field.Price]:
		p.fail(fault.New(fault.Invalid, "A compare-at price needs the price column beside it."))
	}

	// Only a compare-at column can say that there is no sale.
	if p.text(field.Discount) == "" || !v.own.hasColumn[field.Price] {
		p.omitted |= catalog.Discount
	}

	// Unless there are both, what is charged is the regular price.
	if p.text(field.Discount) == "" || p.text(field.Price) == "" {
		p.cells[field.Price] = p.cells[field.Discount]
		p.cells[field.Discount] = table.Cell{}
	}
}

// warnOfKeptSales points out that a price in Shopify's file may not be what the hub will charge.
func (s *Source) warnOfKeptSales(h *table.Header) {
	if s.options.Layout != jisrv1.Layout_LAYOUT_SHOPIFY {
		return
	}
	if h.Has(shopify.columns[field.Discount]...) && !h.Has(shopify.columns[field.Price]...) {
		s.warn("no_compare_at", "The file has no compare-at price column, so its prices were read as regular prices. "+
			"A stored sale is kept, and is charged while it runs. To set or end sales, include that column.")
	}
}
