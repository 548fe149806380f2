package layout

import (
	"strings"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// In Salla's sheet, a variant's row follows its product's.
var salla = &platform{
	marks: [][]string{
		keys("النوع"),
		keys("اسم المنتج"),
		keys("سعر المنتج"),
	},
	columns: map[field.Field][]string{
		field.Kind:       keys("النوع"),
		field.ExternalID: keys("No."),
		field.Status:     keys("حالة المنتج"),
		field.Title:      keys("اسم المنتج"),
		field.PathsAr:    keys("تصنيف المنتج"),
		field.Images:     keys("صورة المنتج"),
		field.Price:      keys("سعر المنتج"),
		field.Desc:       keys("الوصف"),
		field.SKU:        keys("رمز المنتج sku", "رمز المنتج"),
		field.Discount:   keys("السعر المخفض"),
		field.SaleFrom:   keys("تاريخ بداية التخفيض"),
		field.SaleTo:     keys("تاريخ نهاية التخفيض"),
		field.Brand:      keys("الماركة"),
		field.Barcode:    keys("الباركود"),
		field.StockQty:   keys("الكمية", "الكمية المتوفرة"),
	},
	optionName:  "[#] الاسم",
	optionValue: "[#] القيمة",
	metadata: map[string][]string{
		"weight":      keys("الوزن"),
		"weight_unit": keys("وحدة الوزن"),
		"type":        keys("نوع المنتج"),
	},
	pathSeparator: ',',
	familyOf:      sallaFamily,
	variants:      sallaVariants,
	finish:        sallaFinish,
}

var (
	sallaVariantKind    = table.Key("خيار")
	sallaHiddenStatus   = table.Key("مخفي")
	sallaUnlimitedStock = table.Key("غير محدود")
)

func sallaIsVariant(row *mappedRow) bool {
	return row.key(field.Kind) == sallaVariantKind
}

func sallaFamily(row *mappedRow, above *families) string {
	if sallaIsVariant(row) {
		return above.previous()
	}
	return ownFamily(row)
}

func sallaVariants(family []*mappedRow) []variant {
	if len(family) == 1 || sallaIsVariant(family[0]) {
		return variantsOf(nil, family)
	}
	return variantsOf(family[0], family)
}

func sallaFinish(v variant, p *TextProduct) {
	if status := v.key(field.Status); status != "" {
		p.setBool(field.IsActive, status != sallaHiddenStatus)
	}
	if strings.HasPrefix(v.own.key(field.StockQty), sallaUnlimitedStock) {
		p.setUncounted()
	}
}
