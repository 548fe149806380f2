package layout

import (
	"errors"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// Parse reads the cells as values, and is called once. The rules of a product are
// checked later, as an event's are.
func (p *TextProduct) Parse() *batch.Row {
	// The order here is that of the warnings, and decides which error is the first.
	product := &jisrv1.Product{
		Sku:               p.parseIdentifier(field.SKU),
		ExternalId:        new(p.parseIdentifier(field.ExternalID)),
		Barcode:           new(p.parseIdentifier(field.Barcode)),
		TitleEn:           p.parseTitle(field.TitleEn),
		TitleAr:           p.parseTitle(field.TitleAr),
		DescEn:            p.parseText(field.DescEn),
		DescAr:            p.parseText(field.DescAr),
		PriceFils:         p.parseAmount(priceFields),
		DiscountPriceFils: p.parseDiscount(),
		StockQty:          p.parseWhole(field.StockQty),
		TrackStock:        p.parseBool(field.TrackStock),
		IsActive:          p.parseBool(field.IsActive),
		Brand:             &jisrv1.Brand{En: p.parseText(field.BrandEn), Ar: p.parseText(field.BrandAr)},
		CategoryPaths:     p.paths,
		ImgUrls:           p.images,
		MetadataJson:      p.foldMetadata(),
		VariantGroup:      p.parseText(field.VariantGroup),
		VariantOptions:    p.variantOptions,
		AllowBackorder:    isTrue(p.parseBool(field.AllowBackorder)),
	}
	p.settleSale(product)
	if p.options.Merge || p.fromPlatform {
		p.omitted |= p.unmentioned(product)
		p.addsMetadata = true
	}

	return &batch.Row{
		Number: p.Number,
		Line:   p.Line,
		Input: catalog.Input{
			Product:        product,
			Omitted:        p.omitted,
			StandIns:       p.standIns,
			MustExist:      p.options.Merge,
			AddsMetadata:   p.addsMetadata,
			AddsCategories: p.addsCategories,
			Available:      p.available,
		},
		Warnings:  p.warnings,
		Err:       p.err,
		Garbled:   p.rowErr != nil,
		Swallowed: p.swallowed,
		FindBy:    p.findBy,
		Code:      p.code,
	}
}

// keptIfBlank are the fields that a product cannot do without, but for its price and stock.
var keptIfBlank = []field.Field{
	field.SKU, field.TitleEn, field.TitleAr, field.TrackStock, field.IsActive, field.AllowBackorder,
}

// unmentioned returns the fields that a merge, or a file that is not canonical, leaves alone: those
// with no column, and the blank ones that a product needs. Any other blank cell clears its field.
func (p *TextProduct) unmentioned(product *jisrv1.Product) catalog.Fields {
	kept := catalog.AllFields &^ p.given
	for _, f := range keptIfBlank {
		if !p.hasText(f) {
			kept |= f.Writes()
		}
	}
	if product.PriceFils == nil {
		kept |= catalog.Price
	}
	return kept
}

// amountFields are the two columns in which one amount can be given.
type amountFields struct {
	fils, decimal field.Field
}

var (
	priceFields    = amountFields{fils: field.PriceFils, decimal: field.Price}
	discountFields = amountFields{fils: field.DiscountFils, decimal: field.Discount}
)

// CountMarks adds what the product's prices show of their file's decimal mark.
func (p *TextProduct) CountMarks(marks *batch.Marks) {
	countMark(marks, p.cells[field.Price])
	countMark(marks, p.cells[field.Discount])
}

func (p *TextProduct) parseDiscount() *int64 {
	if p.hasText(field.DiscountFils) || p.hasText(field.Discount) {
		return p.parseAmount(discountFields)
	}
	return p.parseWhole(field.ScheduledFils)
}

// parseAmount prefers the column of fils.
func (p *TextProduct) parseAmount(amount amountFields) *int64 {
	if p.hasText(amount.fils) {
		return p.parseWhole(amount.fils)
	}
	if !p.hasText(amount.decimal) || p.failIfDate(amount.decimal) {
		return nil
	}

	fils, err := p.readPrice(p.cells[amount.decimal])
	if err != nil {
		p.failCell(amount.decimal, err)
		return nil
	}
	return &fils
}

func (p *TextProduct) parseWhole(f field.Field) *int64 {
	if !p.hasText(f) || p.failIfDate(f) {
		return nil
	}
	typed := parseNumeral(p.cells[f])
	if p.countsInThousands(typed) {
		p.warn("read_as_thousands", "%s was read as %s, since a point parts thousands in the prices.",
			fault.Quote(p.text(f)), typed.ifComma)
		typed.ifPoint = typed.ifComma
	}
	text, err := typed.asCount(p.options)
	if err != nil {
		p.failCell(f, err)
		return nil
	}
	if typed.pointIsAssumed(p.options) {
		p.warn("mixed_decimals", "'%s' is %s, and its point was read as a decimal point.",
			f.BaseName(), fault.Quote(p.text(f)))
	}

	number, err := money.Scale(text, 0)
	if p.fromPlatform && errors.Is(err, money.ErrTooFine) {
		p.warn("fractional_stock", "The stock is %s, and was rounded down.", fault.Quote(p.text(f)))
		whole, _, _ := strings.Cut(text, ".")
		number, err = money.Scale(whole+".0", 0)
	}
	if err != nil {
		p.failCell(f, errNotWhole)
		return nil
	}

	if p.fromPlatform && number < 0 {
		p.warn("negative_stock", "The stock is %d, and was read as 0.", number)
		number = 0
	}
	return &number
}

// countsInThousands reports a count such as 1.200, in a sheet whose prices have thousands after a point,
// or a decimal comma. That comma is not enough for 8.000, which is how some tills write 8.
func (p *TextProduct) countsInThousands(n numeral) bool {
	if !n.hasTwoReadings() || !n.hasPoint() || p.options.Decimal != "" || !p.showsThousands(n) {
		return false
	}
	marks := p.options.Marks
	return marks.PointAndThree > 0 || marks.Comma > 0 && !isWhole(n.ifPoint)
}

var (
	yesWords = keys(
		"true", "yes", "y", "1", "on", "active", "enabled",
		"نعم", "صح", "صحيح", "مفعل",
		"wahr", "vrai", "verdadero",
	)
	noWords = keys(
		"false", "no", "n", "0", "off", "inactive", "disabled",
		"لا", "كلا", "خطأ", "غير مفعل",
		"falsch", "faux", "falso",
	)
)

var errNotBool = errors.New("must be true or false")

func (p *TextProduct) parseBool(f field.Field) *bool {
	if !p.hasText(f) {
		return nil
	}
	value, ok := readBool(p.text(f))
	if !ok {
		p.failCell(f, errNotBool)
		return nil
	}
	return &value
}

func isTrue(value *bool) bool {
	return value != nil && *value
}

// readBool is not ok for text that is neither yes nor no.
func readBool(text string) (value, ok bool) {
	// A key has no sign, so -1 would pass for 1.
	if strings.HasPrefix(text, "-") {
		return false, false
	}
	// The key of 1.0 is 1_0.
	key := strings.TrimSuffix(table.Key(text), "_0")
	if slices.Contains(yesWords, key) {
		return true, true
	}
	return false, slices.Contains(noWords, key)
}

// isYes reports text that plainly says yes.
func isYes(text string) bool {
	value, ok := readBool(text)
	return ok && value
}

// isNo reports text that plainly says no.
func isNo(text string) bool {
	value, ok := readBool(text)
	return ok && !value
}
