package layout

import (
	"path"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// The names of its columns.
var (
	googleID           = keys("id", "المعرّف", "معرّف", "رقم التعريف", "معرف المنتج")
	googleTitle        = keys("title", "العنوان", "عنوان", "الاسم")
	googlePrice        = keys("price", "السعر", "سعر")
	googleLink         = keys("link", "الرابط", "رابط")
	googleImage        = keys("image_link", "رابط الصورة", "رابط صورة")
	googleAvailability = keys("availability", "مدى التوفر", "التوفر", "التوافر", "مدى التوافر")
)

// The values of availability.
var (
	googleInStock = keys(
		"in stock", "instock", "available for order", "limited availability", "preorder", "pre-order", "backorder",
		"متوفر", "متاح", "في المخزون", "طلب مسبق",
	)
	googleSoldOut = keys(
		"out of stock", "outofstock", "discontinued",
		"غير متوفر", "غير متاح", "نفد", "نفد المخزون", "نفدت الكمية",
	)
)

// A Google Merchant feed has a row for each thing that can be sold, and no parents.
var google = &platform{
	marks:    [][]string{googleID, googleTitle, slices.Concat(googleAvailability, googleImage)},
	feedMark: googleID,
	never:    keys("sku", "title_en"),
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
		field.StockQty:     keys("quantity", "quantity_to_sell_on_facebook"),
	},
	metadata: map[string][]string{
		"link":                    googleLink,
		"condition":               keys("condition", "الحالة"),
		"mpn":                     keys("mpn"),
		"item_group_id":           keys("item_group_id"),
		"color":                   keys("color", "اللون"),
		"size":                    keys("size", "المقاس"),
		"google_product_category": keys("google_product_category"),
	},
	finish: googleFinish,
}

func googleFinish(v variant, p *TextProduct) {
	// One cell has both dates.
	p.saleFrom, p.saleTo, _ = strings.Cut(p.saleFrom, "/")

	availability := v.own.text(field.Availability)
	// Some feeds give it as a schema.org address.
	word := table.Key(path.Base("/" + availability))
	switch {
	case slices.Contains(googleSoldOut, word):
		p.setSoldOut()
	case slices.Contains(googleInStock, word):
		p.available = true
	case word != "":
		p.fail(fault.Field("availability", "must be in stock, out of stock, preorder or backorder, not %s.",
			fault.Quote(availability)))
	}
}
