package layout

import (
	"path"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// The names of its columns.
var (
	googleID           = keys("id", "المعرّف", "معرّف", "رقم التعريف", "معرف المنتج")
	googleTitle        = keys("title", "العنوان", "عنوان", "الاسم")
	googlePrice        = keys("price", "السعر", "سعر")
	googleLink         = keys("link", "الرابط", "رابط")
	googleImage        = keys("image_link", "رابط الصورة", "رابط صورة")
	googleQuantity     = keys("quantity", "quantity_to_sell_on_facebook", "inventory")
	googleAvailability = keys("availability", "مدى التوفر", "التوفر", "التوافر", "مدى التوافر")
)

// The values of availability.
var (
	googleInStock = keys(
		"in stock", "instock", "available for order", "limited availability",
		"متوفر", "متاح", "في المخزون",
	)
	googleBackorder = keys("preorder", "pre-order", "backorder", "طلب مسبق", "طلب مؤجل")
	googleSoldOut   = keys(
		"out of stock", "outofstock", "discontinued",
		"غير متوفر", "غير متاح", "نفد", "نفد المخزون", "نفدت الكمية",
	)
)

// A Google Merchant feed has a row for each thing that can be sold, and no parents.
var google = &platform{
	marks:       [][]string{googleID, googleTitle, slices.Concat(googleAvailability, googleImage)},
	feedMark:    googleID,
	never:       keys("sku", "title_en"),
	isLookalike: googleIsLookalike,
	columns: map[field.Field][]string{
		field.SKU:          googleID,
		field.Title:        googleTitle,
		field.Desc:         keys("description", "summary", "الوصف"),
		field.Price:        googlePrice,
		field.Discount:     keys("sale_price", "السعر المخفض", "سعر التخفيض", "سعر البيع"),
		field.SaleFrom:     keys("sale_price_effective_date", "تاريخ سريان السعر المخفض"),
		field.Barcode:      keys("gtin", "رقم السلعة التجارية العالمي"),
		field.Brand:        keys("brand", "العلامة التجارية", "الماركة"),
		field.PathsEn:      keys("product_type", "نوع المنتج"),
		field.Images:       slices.Concat(googleImage, keys("additional_image_link", "رابط صورة إضافية")),
		field.Availability: googleAvailability,
		field.StockQty:     googleQuantity,
		field.VariantGroup: keys("item_group_id"),
	},
	metadata: map[string][]string{
		"link":                    googleLink,
		"condition":               keys("condition", "الحالة"),
		"mpn":                     keys("mpn"),
		"item_group_id":           keys("item_group_id"),
		"color":                   keys("color", "اللون"),
		"size":                    keys("size", "المقاس"),
		"material":                keys("material"),
		"pattern":                 keys("pattern"),
		"google_product_category": keys("google_product_category"),
	},
	finish: googleFinish,
}

// googleIsLookalike knows a sheet by a stock or a category under a name that Google does not use,
// unless it also has the availability and the link that every feed must, or Google's own category.
func googleIsLookalike(h *table.Header) bool {
	if h.Has(googleAvailability...) && h.Has(googleLink...) {
		return false
	}
	if h.Has(table.Key("google_product_category")) {
		return false
	}
	hasOtherStock := tells(h, guess.Stock) && !h.Has(googleQuantity...)
	return hasOtherStock || tells(h, guess.Category)
}

// googleOptions are the attributes in which the items of a group differ.
var googleOptions = []string{"color", "size", "material", "pattern"}

func googleSetVariant(v variant, p *TextProduct) {
	p.cells[field.VariantGroup].Text = shortened(v.own.text(field.VariantGroup))
	if !p.hasText(field.VariantGroup) {
		return
	}
	for _, extra := range v.own.extras {
		if slices.Contains(googleOptions, extra.name) {
			p.setOption(extra.name, shortened(extra.cell.Text))
		}
	}
}

func googleFinish(v variant, p *TextProduct) {
	// One cell has both dates.
	from, to, _ := strings.Cut(p.text(field.SaleFrom), "/")
	p.cells[field.SaleFrom].Text = from
	p.cells[field.SaleTo].Text = to
	if p.given&catalog.SaleStart != 0 {
		p.given |= catalog.SaleEnd
	}
	googleSetVariant(v, p)

	availability := v.own.text(field.Availability)
	// Some feeds give it as a schema.org address.
	word := table.Key(path.Base("/" + availability))
	switch {
	case slices.Contains(googleSoldOut, word):
		p.setSoldOut()
		p.setBool(field.AllowBackorder, false)
	case slices.Contains(googleInStock, word):
		p.available = true
		p.setBool(field.AllowBackorder, false)
	case slices.Contains(googleBackorder, word):
		p.available = true
		p.setBool(field.AllowBackorder, true)
	case word != "":
		p.fail(fault.Field("availability", "must be in stock, out of stock, preorder or backorder, not %s.",
			fault.Quote(availability)))
	}
}
