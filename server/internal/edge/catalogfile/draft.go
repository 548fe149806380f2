package catalogfile

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

// draft is one product, with its cells still as they were typed.
type draft struct {
	number, line int
	cells        [singleFields]cell
	paths        []*jisrv1.CategoryPath
	images       []string
	// metadata is a whole object; extras are the columns that fold into it.
	metadata string
	extras   jsonObject
	// given are the fields that the file has a column for.
	given catalog.Fields

	// The rest is for a platform's layout. See catalog.Input for the first three.
	omitted, standIns catalog.Fields
	available         bool
	lenient, madeSKU  bool
	// compareAt says that the discount is what is charged, even if it is no lower.
	compareAt bool
	saleDates [2]string

	warnings           []fault.Warning
	err                error
	garbled, swallowed bool
	original           []string
	// unread are the cells that could not be read as values.
	unread []field
}

func newDraft(r *record) *draft {
	return &draft{number: r.number, line: r.line, err: r.err, garbled: r.err != nil, original: r.original}
}

func (d *draft) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

func (d *draft) warn(code, format string, args ...any) {
	d.warnings = append(d.warnings, fault.Warn(code, format, args...))
}

func (d *draft) keepTyped(f field) { d.unread = append(d.unread, f) }

func (d *draft) refuse(f field, options *batch.Options, why error) {
	d.keepTyped(f)
	d.fail(fault.Field(f.name(options.Currency), "%v: %s.", why, fault.Quote(d.cells[f].text)))
}

func (d *draft) countMarks(marks *batch.Marks) {
	for _, f := range []field{price, discount} {
		parseNumeral(d.cells[f]).count(marks, d.cells[f].text)
	}
}

// build reads the cells. The rules of a product are checked later, as an event's are.
func (d *draft) build(o *batch.Options) *batch.Row {
	p := &jisrv1.Product{
		Sku:               d.identifier(sku, o),
		ExternalId:        new(d.identifier(externalID, o)),
		Barcode:           new(d.identifier(barcode, o)),
		TitleEn:           d.title(titleEn, o),
		TitleAr:           d.title(titleAr, o),
		DescEn:            d.text(descEn, o),
		DescAr:            d.text(descAr, o),
		PriceFils:         d.amount(priceFils, price, o),
		DiscountPriceFils: d.amount(discountFils, discount, o),
		StockQty:          d.whole(stockQty, o),
		TrackStock:        d.truth(trackStock, o),
		IsActive:          d.truth(isActive, o),
		Brand:             &jisrv1.Brand{En: d.text(brandEn, o), Ar: d.text(brandAr, o)},
		CategoryPaths:     d.paths,
		ImgUrls:           d.images,
		MetadataJson:      d.foldMetadata(),
	}
	if d.lenient {
		d.settleSale(p, o)
	}
	if o.Merge {
		d.omitted |= catalog.AllFields&^d.given | d.blanksThatKeep(p)
	}
	return &batch.Row{
		Number: d.number, Line: d.line, Warnings: d.warnings, Err: d.err, Garbled: d.garbled, Swallowed: d.swallowed,
		Input: catalog.Input{Product: p, Omitted: d.omitted, StandIns: d.standIns, Merge: o.Merge, Available: d.available},
	}
}

// blanksThatKeep returns the blank fields that a merge leaves alone, since a
// product cannot do without them. Any other blank cell clears its field.
func (d *draft) blanksThatKeep(p *jisrv1.Product) (blank catalog.Fields) {
	for _, f := range []field{sku, titleEn, titleAr, trackStock, isActive} {
		if !hasText(d.cells[f].text) {
			blank |= writes[f]
		}
	}
	if p.PriceFils == nil {
		blank |= catalog.Price
	}
	return blank
}

// settleSale keeps a sale price only inside its dates and below the regular price.
func (d *draft) settleSale(p *jisrv1.Product, o *batch.Options) {
	lower := p.GetDiscountPriceFils() < p.GetPriceFils()
	switch {
	case p.DiscountPriceFils == nil:
	case d.compareAt && !lower:
		p.PriceFils, p.DiscountPriceFils = p.DiscountPriceFils, nil
	case d.compareAt:
	case p.GetDiscountPriceFils() == 0 || !d.saleRuns(o.At):
		p.DiscountPriceFils = nil
	case p.PriceFils == nil && o.Merge:
	case !lower:
		d.warn("sale_not_lower", "The sale price is not below the regular price, and was left out.")
		p.DiscountPriceFils = nil
	case d.saleDates[1] != "":
		d.warn("sale_ends", "The sale ends on %s, but the hub keeps it until an event or an upload ends it.", fault.Quote(d.saleDates[1]))
	}
}

var spreadsheetErrors = []string{"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!"}

func (d *draft) text(f field, o *batch.Options) string {
	switch c := d.cells[f]; {
	case c.json && strings.ContainsAny(c.text, "{[eE"):
		d.refuse(f, o, errors.New("must be a string"))
	case strings.HasPrefix(c.text, "#") && slices.Contains(spreadsheetErrors, c.text):
		d.refuse(f, o, errors.New("is a spreadsheet's error"))
	default:
		return c.text
	}
	return ""
}

func (d *draft) title(f field, o *batch.Options) string {
	text := d.text(f, o)
	// What is not Arabic in an Arabic title survives a save in the wrong code page.
	lost := strings.Contains(text, "??") && !strings.ContainsFunc(text, unicode.IsLetter) ||
		f == titleAr && d.standIns&catalog.TitleAr == 0 && strings.Contains(" "+text, " ???") && !fold.IsArabic(text)
	switch {
	case lost:
		d.refuse(f, o, errors.New("has lost its letters, as when a spreadsheet saves Arabic as plain CSV. Save the original as CSV UTF-8"))
	case strings.ContainsAny(text, "ØÙطظ") && mojibake.MatchString(text):
		d.refuse(f, o, errors.New("is garbled, as when a spreadsheet opens UTF-8 as another encoding. Save the original as CSV UTF-8"))
	case strings.ContainsAny(text, "\r\n"):
		d.warn("line_break", "'%s' has a line break. If a quote is out of place, it may have swallowed other rows.", fieldNames[f])
	}
	return text
}

var (
	// mojibake is Arabic in UTF-8 that has been read as Windows-1252 or Windows-1256.
	mojibake = regexp.MustCompile(`(?:[ØÙ][^\x00-\x7f]){3}|(?:ط[§¨©®¯±²³´µ¶·¸¹£¥¦¬«]|ظ[„…†‡ˆ‚ƒ‰]){3}`)
	// exponent is what a spreadsheet makes of a long number. 12E3 is not.
	exponent = regexp.MustCompile(`^\d(?:[.,]\d+[eE]\+?|[eE]\+)\d\d$`)
)

func (d *draft) identifier(f field, o *batch.Options) string {
	if text := d.cells[f].text; !strings.ContainsAny(text, "eE") || !exponent.MatchString(text) {
		return d.text(f, o)
	}
	const why = "was shortened by Excel, and its digits are lost. Format the column as text and enter it again"
	if f == sku || f == fieldNamed(o.MatchKey) {
		d.refuse(f, o, errors.New(why))
	} else {
		d.warn("excel_number", "'%s' %s. %s was left out.", fieldNames[f], why, fault.Quote(d.cells[f].text))
		d.omitted |= writes[f]
	}
	return ""
}

func (d *draft) whole(f field, o *batch.Options) *int64 {
	if !hasText(d.cells[f].text) {
		return nil
	}
	text, err := readCount(d.cells[f], o)
	if err != nil {
		d.refuse(f, o, err)
		return nil
	}
	if n := parseNumeral(d.cells[f]); strings.Contains(n.point, ".") && n.comma != "" && n.comma != n.point && o.Decimal == "" && o.Marks.Point+o.Marks.PointAndThree == 0 {
		d.warn("mixed_decimals", "'%s' is %s, and its point was read as a decimal point.", fieldNames[f], fault.Quote(d.cells[f].text))
	}
	number, err := money.Scale(text, 0)
	if whole, _, _ := strings.Cut(text, "."); d.lenient && errors.Is(err, money.ErrTooFine) {
		d.warn("fractional_stock", "The stock is %s, and was rounded down.", fault.Quote(d.cells[f].text))
		number, err = money.Scale(whole+".0", 0)
	}
	switch {
	case err != nil:
		d.refuse(f, o, errNotWhole)
		return nil
	case d.lenient && number < 0:
		d.warn("negative_stock", "The stock is %d, and was read as 0.", number)
		number = 0
	}
	return &number
}

func (d *draft) amount(fils, decimal field, o *batch.Options) *int64 {
	if hasText(d.cells[fils].text) || !hasText(d.cells[decimal].text) {
		return d.whole(fils, o)
	}
	amount, doubtful, err := readPrice(d.cells[decimal], o)
	if err != nil {
		d.refuse(decimal, o, err)
		return nil
	}
	if doubtful {
		d.warn("mixed_decimals", "%s was read as %s, though other prices have a decimal comma.", fault.Quote(d.cells[decimal].text), money.Format(amount, 0))
	}
	return &amount
}

var (
	yes = keys("true", "yes", "y", "1", "on", "active", "enabled", "نعم", "صح", "صحيح", "مفعل", "wahr", "vrai", "verdadero")
	no  = keys("false", "no", "n", "0", "off", "inactive", "disabled", "لا", "كلا", "خطأ", "غير مفعل", "falsch", "faux", "falso")
)

// readTruth returns nil for text that is neither.
func readTruth(text string) *bool {
	key := strings.TrimSuffix(keyOf(text), "_0")
	if truth := slices.Contains(yes, key); !strings.HasPrefix(text, "-") && (truth || slices.Contains(no, key)) {
		return &truth
	}
	return nil
}

func (d *draft) truth(f field, o *batch.Options) *bool {
	if !hasText(d.cells[f].text) {
		return nil
	}
	truth := readTruth(d.cells[f].text)
	if truth == nil {
		d.refuse(f, o, errors.New("must be true or false"))
	}
	return truth
}
