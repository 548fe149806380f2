package catalogfile

import (
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

var sallaVariant = keyOf("خيار")

// In Salla's sheet, a variant's row follows its product's.
var salla = &platform{
	id:    jisrv1.Layout_LAYOUT_SALLA,
	marks: [][]string{keys("النوع"), keys("اسم المنتج"), keys("سعر المنتج")},
	columns: map[field][]string{
		kind:       keys("النوع"),
		externalID: keys("No."),
		status:     keys("حالة المنتج"),
		title:      keys("اسم المنتج"),
		pathsAr:    keys("تصنيف المنتج"),
		images:     keys("صورة المنتج"),
		price:      keys("سعر المنتج"),
		desc:       keys("الوصف"),
		sku:        keys("رمز المنتج sku", "رمز المنتج"),
		discount:   keys("السعر المخفض"),
		saleFrom:   keys("تاريخ بداية التخفيض"),
		saleTo:     keys("تاريخ نهاية التخفيض"),
		brand:      keys("الماركة"),
		barcode:    keys("الباركود"),
		stockQty:   keys("الكمية", "الكمية المتوفرة"),
	},
	optionName: "[#] الاسم", optionValue: "[#] القيمة",
	pathSeparator: ',',
	kept:          map[string][]string{"weight": keys("الوزن"), "weight_unit": keys("وحدة الوزن"), "type": keys("نوع المنتج")},
	familyOf: func(it *item, previous string, _ func(string, string)) string {
		if it.key(kind) == sallaVariant {
			return previous
		}
		return ownFamily(it)
	},
	units: func(items []*item) []unit {
		if len(items) == 1 || items[0].key(kind) == sallaVariant {
			return variantsOf(nil, items)
		}
		return variantsOf(items[0], items)
	},
	finish: func(u unit, d *draft) {
		if state := u.from(status).key(status); state != "" {
			d.setTruth(isActive, state != keyOf("مخفي"))
		}
		if strings.HasPrefix(keyOf(d.cells[stockQty].text), keyOf("غير محدود")) {
			d.setUncounted()
		}
	},
}
