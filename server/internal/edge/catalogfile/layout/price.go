package layout

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// readPrice reads a cell in the shop's currency, as fils.
func (p *TextProduct) readPrice(cell table.Cell) (int64, error) {
	typed := parseNumeral(cell)
	if err := checkCurrency(typed.unit, p.options.Currency); err != nil {
		return 0, err
	}
	text, err := p.chooseReading(typed, cell.Text)
	if err != nil {
		return 0, err
	}

	fils, err := money.ParsePrice(text)
	if p.fromPlatform && errors.Is(err, money.ErrTooFine) {
		return p.roundToFils(text)
	}
	return fils, err
}

// chooseReading returns a price in plain decimal, and warns where it could have been another.
func (p *TextProduct) chooseReading(n numeral, typed string) (string, error) {
	markIsOpen := n.hasTwoReadings() && p.options.Decimal == ""
	if markIsOpen && HasWholePrices(p.options.Currency) {
		return p.chooseAmongWholePrices(n, typed)
	}

	if markIsOpen && p.showsThousands(n) {
		whole := n.ifPoint
		if n.hasPoint() {
			whole = n.ifComma
		}
		p.warn("read_as_thousands", "%s was read as %s, since the other prices have no third decimal.",
			fault.Quote(typed), whole)
		return whole, nil
	}

	chosen, err := n.choose(p.options)
	if chosen.doubtful {
		p.warn("mixed_decimals", "%s was read as %s, though other prices have a decimal comma.",
			fault.Quote(typed), withoutLastZeros(chosen.text))
	}
	return chosen.text, err
}

// showsThousands reports whether a sheet shows that the mark of 1,790 or 3.000 parts thousands. Its currency
// has no third decimal, no price has that mark as its decimal one, and some are plain hundreds or have the other.
func (p *TextProduct) showsThousands(n numeral) bool {
	marks := p.options.Marks
	hasThousandths := money.ToMinor(1, p.options.Currency) == 1
	switch {
	case p.options.Sheet == nil || hasThousandths || marks.Point > 0:
		// Beside 1.50, both are plain without this rule.
		return false
	case n.hasPoint():
		return marks.Hundreds > 0 || marks.Comma > 0
	default:
		return marks.Hundreds > 0 && marks.Comma == 0
	}
}

// chooseAmongWholePrices reads 25,000 and 25.000 as thousands, unless other prices have that mark as
// their decimal one. In a canonical file 25.000 is the contract's own form of 25, and is only warned of.
func (p *TextProduct) chooseAmongWholePrices(n numeral, typed string) (string, error) {
	marks := p.options.Marks
	if !n.hasPoint() && marks.Comma == 0 {
		return n.ifPoint, nil
	}
	if !n.hasPoint() {
		chosen, err := n.choose(p.options)
		return chosen.text, err
	}

	if p.fromPlatform && !p.fromReport && marks.Point == 0 {
		p.warn("point_as_thousands",
			"%s was read as %s, since prices in %s have no decimals. If it has, upload with decimal=point.",
			fault.Quote(typed), n.ifComma, p.options.Currency)
		return n.ifComma, nil
	}
	chosen, err := n.choose(p.options)
	if err != nil {
		return "", err
	}
	p.warn("point_as_decimal",
		"%s was read as %s, though prices in %s seldom have decimals. If it is %s, upload with decimal=comma.",
		fault.Quote(typed), withoutLastZeros(chosen.text), p.options.Currency, n.ifComma)
	return chosen.text, nil
}

// withoutLastZeros is for a number that has a decimal point.
func withoutLastZeros(number string) string {
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}

// wholeCurrencies have no smaller unit, or one that is worth too little to be in a price.
var wholeCurrencies = strings.Fields(
	"IQD LBP SYP IRR YER SDG SOS DJF KMF IDR JPY KRW VND CLP COP PYG ISK HUF UZS " +
		"LAK KHR MMK MNT UGX TZS RWF BIF GNF MGA XAF XOF XPF")

// HasWholePrices reports whether prices in a currency have no decimals in practice.
func HasWholePrices(currency string) bool {
	return slices.Contains(wholeCurrencies, currency)
}

// maxRoundedLength is past any number that a program prints, and bounds the arithmetic.
const maxRoundedLength = 64

// roundToFils rounds a half up.
func (p *TextProduct) roundToFils(text string) (int64, error) {
	if len(text) > maxRoundedLength {
		return 0, money.ErrSyntax
	}
	exact, ok := new(big.Rat).SetString(text)
	if !ok {
		return 0, money.ErrSyntax
	}
	fils, err := money.ParsePrice(exact.FloatString(3))
	if err != nil {
		return 0, err
	}
	p.warn("rounded_price", "%s has more than three decimals, and was rounded to %s.",
		fault.Quote(text), money.Format(fils, 0))
	return fils, nil
}

var withoutDotsAndSpaces = strings.NewReplacer(".", "", " ", "")

// checkCurrency refuses a unit that cannot stand for the shop's currency.
func checkCurrency(unit, currency string) error {
	if unit == "" {
		return nil
	}
	symbol := withoutDotsAndSpaces.Replace(strings.ToLower(unit))
	meant := strings.Fields(currencySymbols[symbol])
	if code, ok := money.Currency(symbol); ok {
		meant = []string{code}
	}

	if len(meant) == 0 {
		return money.ErrSyntax
	}
	if !slices.Contains(meant, currency) {
		return fmt.Errorf("is in %s, not in the shop's currency, %s", meant[0], currency)
	}
	return nil
}

// currencySymbols lists the currencies that each symbol can stand for, the likeliest first.
var currencySymbols = map[string]string{
	"jd":         "JOD",
	"دأ":         "JOD",
	"دا":         "JOD",
	"دينار":      "JOD KWD BHD IQD LYD TND DZD",
	"ديناراردني": "JOD",
	"دينارأردني": "JOD",
	"دنانير":     "JOD KWD BHD IQD LYD TND DZD",

	"sr":        "SAR",
	"رس":        "SAR",
	"ريال":      "SAR QAR OMR YER",
	"﷼":         "SAR QAR OMR YER",
	"ريالسعودي": "SAR",
	"⃁":         "SAR",

	"دإ":   "AED",
	"dh":   "AED MAD",
	"dhs":  "AED MAD",
	"درهم": "AED MAD",
	"kd":   "KWD",
	"دك":   "KWD",
	"bd":   "BHD",
	"دب":   "BHD",

	"ro":   "OMR",
	"رع":   "OMR",
	"qr":   "QAR",
	"رق":   "QAR",
	"le":   "EGP",
	"جم":   "EGP",
	"جنيه": "EGP SDG",
	"دع":   "IQD",
	"لل":   "LBP",

	"$":     "USD CAD AUD NZD SGD MXN",
	"us$":   "USD",
	"دولار": "USD",
	"€":     "EUR",
	"يورو":  "EUR",
	"£":     "GBP EGP",
	"₪":     "ILS",
	"₺":     "TRY",
	"r":     "ZAR",
}
