package catalogfile

import (
	"cmp"
	"regexp"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

var shopifyMetafield = regexp.MustCompile(`\(product\.metafields\.(.+)\)$`)

// Rows with one handle are one product, described on the first.
var shopify = &platform{
	id:    jisrv1.Layout_LAYOUT_SHOPIFY,
	marks: [][]string{keys("Handle", "URL handle"), keys("Variant Price", "Variant SKU", "Option1 Value", "Compare-at price", "Product image URL", "Inventory tracker")},
	// Its inventory export has a row for each location, and no products.
	never: keys("Location"),
	columns: map[field][]string{
		family:   keys("Handle", "URL handle"),
		title:    keys("Title"),
		desc:     keys("Body (HTML)", "Description"),
		brand:    keys("Vendor"),
		pathsEn:  keys("Product Category", "Standardized Product Type"),
		isActive: keys("Published", "Published on online store"),
		status:   keys("Status"),
		sku:      keys("Variant SKU", "SKU"),
		barcode:  keys("Variant Barcode", "Barcode"),
		price:    keys("Variant Compare At Price", "Compare-at price"),
		discount: keys("Variant Price", "Price"),
		stockQty: keys("Variant Inventory Qty", "Inventory quantity"),
		tracker:  keys("Variant Inventory Tracker", "Inventory tracker"),
		images:   keys("Variant Image", "Variant image URL"),
		gallery:  keys("Image Src", "Product image URL"),
	},
	optionName: "Option# Name", optionValue: "Option# Value",
	kept: map[string][]string{
		"handle": keys("Handle", "URL handle"), "type": keys("Type"), "tags": keys("Tags"), "weight_g": keys("Variant Grams", "Weight value (grams)"),
	},
	custom: func(name string) string {
		if match := shopifyMetafield.FindStringSubmatch(name); match != nil {
			return match[1]
		}
		return ""
	},
	familyOf: func(it *item, _ string, _ func(string, string)) string { return it.text(family) },
	units: func(items []*item) (units []unit) {
		lead := cmp.Or(firstWhere(items, func(it *item) bool { return it.text(title) != "" }), items[0])
		// The parent is the lead without what is its own as a variant.
		parent := &item{options: lead.options, extras: lead.extras}
		for _, f := range []field{title, desc, brand, pathsEn, isActive, status} {
			parent.add(f, lead.text(f))
		}
		for _, it := range items {
			parent.add(gallery, it.text(gallery))
			sells := it.text(sku)+it.text(discount)+it.text(price) != "" || len(it.options) > 0 && it.options[0].value != ""
			if sells || it == lead && len(items) == 1 {
				units = append(units, unit{own: it, parent: parent})
			}
		}
		// Without the option columns, its variants would all get one title.
		parent.partial = len(units) > 1 && len(lead.options) == 0
		if units == nil {
			return []unit{{own: lead, parent: parent}}
		}
		return units
	},
	finish: func(u unit, d *draft) {
		if d.compareAt = true; u.own.has[discount] {
			d.given |= catalog.Price | catalog.Discount
		}
		if u.own.has[price] && !u.own.has[discount] {
			d.fail(fault.New(fault.Invalid, "A compare-at price needs the price column beside it."))
		}
		if u.parent != nil && u.parent.partial {
			d.omitted |= catalog.TitleEn | catalog.TitleAr
		}
		if u.own.has[gallery] {
			d.given |= catalog.Images
		}
		if d.cells[discount].text == "" || d.cells[price].text == "" {
			d.cells[price], d.cells[discount] = d.cells[discount], cell{}
		}
		if u.text(tracker) != "" {
			d.setTruth(trackStock, true)
		} else if u.own.has[tracker] {
			d.setUncounted()
		}
		if state := u.from(status).key(status); state != "" || u.text(isActive) != "" {
			d.setTruth(isActive, state != "draft" && state != "archived" && !isNo(u.text(isActive)))
		}
	},
}
