package catalogfile

import (
	"path"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

var (
	googleID           = keys("id", "المعرّف", "معرّف", "رقم التعريف", "معرف المنتج")
	googleTitle        = keys("title", "العنوان", "عنوان", "الاسم")
	googlePrice        = keys("price", "السعر", "سعر")
	googleLink         = keys("link", "الرابط", "رابط")
	googleImage        = keys("image_link", "رابط الصورة", "رابط صورة")
	googleAvailability = keys("availability", "مدى التوفر", "التوفر", "التوافر", "مدى التوافر")

	googleInStock = keys("in stock", "instock", "available for order", "limited availability", "preorder", "pre-order", "backorder", "متوفر", "متاح", "في المخزون", "طلب مسبق")
	googleSoldOut = keys("out of stock", "outofstock", "discontinued", "غير متوفر", "غير متاح", "نفد", "نفد المخزون", "نفدت الكمية")
)

// A Google Merchant feed has an item for each sellable thing.
var google = &platform{
	id:    jisrv1.Layout_LAYOUT_GOOGLE,
	marks: [][]string{googleID, googleTitle, slices.Concat(googleAvailability, googleImage)},
	never: keys("sku", "title_en"),
	columns: map[field][]string{
		sku:          googleID,
		title:        googleTitle,
		desc:         keys("description", "summary", "الوصف"),
		price:        googlePrice,
		discount:     keys("sale_price", "السعر المخفض", "سعر التخفيض", "سعر البيع"),
		saleFrom:     keys("sale_price_effective_date", "تاريخ سريان السعر المخفض"),
		barcode:      keys("gtin", "رقم السلعة التجارية العالمي"),
		brand:        keys("brand", "العلامة التجارية", "الماركة"),
		pathsEn:      keys("product_type", "نوع المنتج"),
		images:       slices.Concat(googleImage, keys("additional_image_link", "رابط صورة إضافية")),
		availability: googleAvailability,
		stockQty:     keys("quantity", "quantity_to_sell_on_facebook"),
	},
	kept: map[string][]string{
		"link": googleLink, "condition": keys("condition", "الحالة"), "mpn": keys("mpn"), "item_group_id": keys("item_group_id"),
		"color": keys("color", "اللون"), "size": keys("size", "المقاس"), "google_product_category": keys("google_product_category"),
	},
	finish: func(u unit, d *draft) {
		d.saleDates[0], d.saleDates[1], _ = strings.Cut(d.saleDates[0], "/")
		// Some feeds give it as a schema.org address.
		switch word := keyOf(path.Base("/" + u.own.text(availability))); {
		case slices.Contains(googleSoldOut, word):
			d.setSoldOut()
		case slices.Contains(googleInStock, word):
			d.available = true
		case word != "":
			d.fail(fault.Field("availability", "must be in stock, out of stock, preorder or backorder, not %s.", fault.Quote(u.own.text(availability))))
		}
	},
}
