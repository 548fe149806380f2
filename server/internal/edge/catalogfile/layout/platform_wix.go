package layout

import (
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// In Wix's export, rows with one handle are a product, its variants and, in the newer catalog, its images.
var wix = &platform{
	marks: [][]string{
		keys("handleId"),
		keys("fieldType"),
	},
	columns: map[field.Field][]string{
		field.Family:         keys("handleId"),
		field.Kind:           keys("fieldType"),
		field.Title:          keys("name"),
		field.Desc:           keys("description", "plainDescription"),
		field.Images:         keys("productImageUrl", "media"),
		field.PathsEn:        keys("collection", "categorySlugs"),
		field.SKU:            keys("sku"),
		field.Barcode:        keys("barcode"),
		field.Brand:          keys("brand"),
		field.Price:          keys("price"),
		field.Surcharge:      keys("surcharge"),
		field.DiscountMode:   keys("discountMode"),
		field.DiscountValue:  keys("discountValue"),
		field.CompareAt:      keys("strikethroughPrice"),
		field.Status:         keys("visible"),
		field.StockQty:       keys("inventory"),
		field.AllowBackorder: keys("preOrderEnabled"),
	},
	optionName:  "productOptionName#",
	optionValue: "productOptionDescription#",
	metadata: map[string][]string{
		"handle": keys("handleId"),
		"ribbon": keys("ribbon"),
		"weight": keys("weight"),
	},
	pathSeparator: ';',
	translate:     wixTranslate,
	familyOf:      wixFamily,
	variants:      wixVariants,
	finish:        wixFinish,
}

// wixTranslate gives the newer catalog's handle and choices their older names.
func wixTranslate(t *table.Table) *table.Header {
	handle, found := t.Header.Find("handle")
	if !found || !t.Header.Has(table.Key("fieldType")) {
		return nil
	}
	names := slices.Clone(t.Header.Names)
	names[handle] = "handleId"
	for column, name := range names {
		names[column] = strings.Replace(name, "productOptionChoices", "productOptionDescription", 1)
	}
	return table.NewHeader(names)
}

func wixFamily(row *mappedRow, _ *families) string {
	return row.text(field.Family)
}

func wixVariants(family []*mappedRow) []variant {
	var products, variants []*mappedRow
	var media []string
	for _, row := range family {
		wixResolveImages(row)
		switch row.key(field.Kind) {
		case "variant":
			wixNameChoices(row)
			variants = append(variants, row)
		case "media":
			media = append(media, row.texts(field.Images)...)
		default:
			wixForgetChoices(row)
			products = append(products, row)
		}
	}
	wixTellApart(variants)
	if len(products) == 0 {
		return variantsOf(nil, variants)
	}

	parent := products[0]
	for _, url := range media {
		parent.add(field.Images, url)
	}
	if len(variants) == 0 {
		return variantsOf(nil, products)
	}
	if len(variants) == 1 && len(variant{own: variants[0], parent: parent}.options()) == 0 {
		// It is the product itself, in a row of its own.
		variants[0].add(field.SKU, parent.text(field.SKU))
	}
	return slices.Concat(variantsOf(parent, variants), variantsOf(nil, products[1:]))
}

// wixTellApart adds their choices to the SKU of variants that share one, as Wix lets them.
func wixTellApart(variants []*mappedRow) {
	count := map[string]int{}
	for _, row := range variants {
		count[row.text(field.SKU)]++
	}
	for _, row := range variants {
		sku := row.text(field.SKU)
		if sku == "" || count[sku] == 1 {
			continue
		}
		words := []string{sku}
		for _, o := range row.options {
			words = append(words, strings.Fields(o.value)...)
		}
		row.remove(field.SKU)
		row.add(field.SKU, shortened(strings.Join(words, "-")))
		row.sharesSKU = true
	}
}

// wixMediaBase is where Wix serves the files that its export names.
const wixMediaBase = "https://static.wixstatic.com/media/"

// wixResolveImages makes an address of each name in a list such as "a~mv2.jpg;b~mv2.jpg".
func wixResolveImages(row *mappedRow) {
	lists := row.texts(field.Images)
	row.remove(field.Images)
	for _, list := range lists {
		for _, name := range strings.SplitN(list, ";", maxListed) {
			name = strings.TrimSpace(name)
			if name != "" && !isAbsolute(name) {
				name = wixMediaBase + name
			}
			row.add(field.Images, name)
		}
	}
}

// wixNameChoices takes the colour from a choice such as "#ffffff:White" or "rgb(0,0,0):Black".
func wixNameChoices(row *mappedRow) {
	for i, o := range row.options {
		colour, name, found := strings.Cut(o.value, ":")
		isColour := strings.HasPrefix(colour, "#") || strings.HasPrefix(strings.ToLower(colour), "rgb")
		if found && isColour {
			row.options[i].value = strings.TrimSpace(name)
		}
	}
}

// wixForgetChoices is for a product's row, which lists every choice and has made none.
func wixForgetChoices(row *mappedRow) {
	for i := range row.options {
		row.options[i].value = ""
	}
}

func wixFinish(v variant, p *TextProduct) {
	if v.own.sharesSKU {
		p.warn("shared_code", "Its variants share one SKU, so this one was given %s.", fault.Quote(p.text(field.SKU)))
	}
	wixSetPrices(v, p)
	wixSetStock(v, p)
	p.cells[field.AllowBackorder] = v.cell(field.AllowBackorder)

	p.cells[field.IsActive] = v.cell(field.Status)
	if isNo(v.parent.text(field.Status)) {
		p.setBool(field.IsActive, false)
	}
}

// wixSetStock reads a count, or a word where the shop keeps none. A variant never takes its product's count.
func wixSetStock(v variant, p *TextProduct) {
	switch strings.ReplaceAll(v.key(field.StockQty), "_", "") {
	case "instock":
		p.setUncounted()
		p.available = true
	case "outofstock":
		p.setSoldOut()
	default:
		if p.hasText(field.StockQty) {
			p.setBool(field.TrackStock, true)
		}
	}
}
