package layout

import (
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

var (
	// perUnit is "5 per kg", "5/kg" or "5 each". A unit with a number, as in "5/100g", is not.
	perUnit = regexp.MustCompile(`(?i)^(.*\p{Nd}.*?)\s*(?:(?:/\s*|\bper |لكل |\sلل)\pL+\.?|\beach)$`)
	// atLeast is "10+", ">10" or "more than 10".
	atLeast = regexp.MustCompile(`(?i)^(?:(\p{Nd}+) ?\+|(?:>=?|≥|over|more than|[أا]كثر من|более|больше) ?(\p{Nd}+))$`)
	// noFraction is how 500 is written on a price tag in South Asia and much of Europe.
	noFraction = regexp.MustCompile(`(\d) ?(?:/-|/=|[,.]-)$`)
)

// dropWordsBesideFigures reads a price or a count that is written for people.
func (p *TextProduct) dropWordsBesideFigures() {
	if price := p.text(field.Price); !p.cells[field.Price].Exact && !digitsOnly(price) {
		if match := perUnit.FindStringSubmatch(price); match != nil {
			p.warn("price_per_unit", "The price is %s, and was read as that of one item.", fault.Quote(price))
			price = match[1]
		}
		p.cells[field.Price].Text = noFraction.ReplaceAllString(price, "$1")
	}

	count := p.text(field.StockQty)
	if digitsOnly(count) {
		return
	}
	if match := atLeast.FindStringSubmatch(count); match != nil {
		least := match[1] + match[2]
		p.warn("stock_at_least", "The stock is %s, and was read as %s.", fault.Quote(count), least)
		p.cells[field.StockQty] = table.Cell{Text: least}
	}
}

// dropZeroPrice takes 0 for no price, which is what tills and stock programs mean by it.
func (p *TextProduct) dropZeroPrice() {
	charged := field.Price
	if p.compareAt {
		charged = field.Discount
	}
	if !isZero(p.cells[charged]) {
		return
	}
	p.warn("zero_price", "The price is 0, and was left out so that the product is not sold for nothing.")
	for _, f := range []field.Field{field.Price, field.Discount} {
		p.cells[f] = table.Cell{}
	}
	p.omitted |= catalog.Discount
}

func isZero(cell table.Cell) bool {
	return withoutZeroFraction(parseNumeral(cell)) == "0"
}

// withoutZeroFraction returns "5" for 5.00, and "" for what is not surely a whole number.
func withoutZeroFraction(n numeral) string {
	if n.hasTwoReadings() {
		return ""
	}
	text := n.ifPoint
	if text == "" {
		text = n.ifComma
	}
	whole, fraction, _ := strings.Cut(text, ".")
	if strings.Trim(fraction, "0") != "" {
		return ""
	}
	return whole
}

// localPath is a file on the computer that the sheet was made on.
var localPath = regexp.MustCompile(`(?i)(?:^|/)(?:[a-z]:[\\/]|file:|\\\\)|^/(?:Users|storage/emulated)/`)

// dropLocalImages leaves the stored images alone, if the row has no others.
func (p *TextProduct) dropLocalImages() {
	first := slices.IndexFunc(p.images, localPath.MatchString)
	if first < 0 {
		return
	}
	p.warnings = slices.DeleteFunc(p.warnings, func(w fault.Warning) bool { return w.Code == "relative_images" })
	p.warn("local_image", "The image %s is a file on a computer, and was left out. Give its address on the web.",
		fault.Quote(p.images[first]))
	p.images = slices.DeleteFunc(p.images, localPath.MatchString)
	if len(p.images) == 0 {
		p.omitted |= catalog.Images
	}
}

// withoutPointZero mends a code that a program has printed as a number, which never has a leading zero.
func withoutPointZero(code string) string {
	digits, found := strings.CutSuffix(code, ".0")
	if found && digits != "" && digits[0] != '0' && digitsOnly(digits) {
		return digits
	}
	return code
}

// isCategoryName is false for another system's id of a category. A year or "0-3" is a name.
func isCategoryName(text string) bool {
	const yearDigits = 4
	isID := digitsOnly(text) && len(text) != yearDigits || strings.HasPrefix(text, "__export__.")
	return !isID && !guess.IsBlank(text)
}
