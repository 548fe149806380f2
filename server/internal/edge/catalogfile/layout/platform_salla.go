package layout

import (
	"slices"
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
	optionKind:  "[#] النوع",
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
	sallaImageOption    = table.Key("صورة")
	sallaOptionKinds    = keys("نص", "لون", "صورة")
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
	for _, row := range family[1:] {
		sallaSettleOptions(row, family[0])
	}
	return variantsOf(family[0], family)
}

// sallaSettleOptions also mends the rows that Salla's own template has one column to the
// left, with the value under the kind, and the colour's code or the image under the value.
func sallaSettleOptions(row, parent *mappedRow) {
	for i := range row.options {
		o := &row.options[i]
		o.isImage = table.Key(parent.options[i].kind) == sallaImageOption

		isShifted := o.kind != "" && !slices.Contains(sallaOptionKinds, table.Key(o.kind))
		if isShifted && (o.value == "" || strings.HasPrefix(o.value, "#") || isImageAddress(o.value)) {
			o.value = o.kind
		}
	}
}

func sallaFinish(v variant, p *TextProduct) {
	if status := v.key(field.Status); status != "" {
		p.setBool(field.IsActive, status != sallaHiddenStatus)
	}
	if strings.HasPrefix(v.own.key(field.StockQty), sallaUnlimitedStock) {
		p.setUncounted()
	}
}
