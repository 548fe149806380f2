package layout_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

func priced(fils int64) string {
	return fmt.Sprintf(`{"price_fils":%d}`, fils)
}

func prices(texts ...string) string {
	return filetest.Column("price_jod", texts...)
}

func withDecimal(mark string) filetest.Option {
	return func(o *batch.Options) { o.Decimal = mark }
}

func TestAPriceIsReadInAnyUsualNotation(t *testing.T) {
	for text, fils := range map[string]int64{
		"3,5":        3500,
		"1,250.500":  1250500,
		"٣٫٢٥٠":      3250,
		"5.000 JOD":  5000,
		"5 د.أ":      5000,
		"JD 5":       5000,
		"د.ا. ٥":     5000,
		"1.250,5":    1250500,
		"1 250,75":   1250750,
		"١٬٢٥٠":      1250000,
		"1,250,000":  1250000000,
		"0,250":      250,
		".5":         500,
		"\u200f2.50": 2500,
		"1.250":      1250,
		"1250,500":   1250500,
		"7.25E+00":   7250,
		"７.5":        7500,
	} {
		filetest.Read(t, prices(text)).Want(filetest.Rows(priced(fils)))
	}
}

func TestWhatIsNoPriceInTheShopsCurrencyIsRefused(t *testing.T) {
	for text, why := range map[string]string{
		"1,250":   "ambiguous",
		"5 SAR":   "is in SAR",
		"$5":      "is in USD",
		"5 د.إ":   "is in AED",
		"1,25,0":  "not a number",
		"1.2E+11": "not a number",
		"5 kg":    "not a number",
		"3 5":     "not a number",
		"-1":      "negative",
		"1,2345":  "never rounded",
		"5-6":     "not a number",
		"10%":     "not a number",
	} {
		filetest.Read(t, prices(text)).Want(filetest.Rows(filetest.Refused(why)))
	}

	filetest.Read(t, filetest.Column("price_usd", "5")).
		Want(filetest.Rows(filetest.Refused("not in the shop's currency")))
	inDollars := strings.Replace(filetest.PlainXML, "<price_jod>", `<price_jod currency="USD">`, 1)
	filetest.Read(t, inDollars).Want(filetest.Rows(filetest.Refused("is in USD"), `{}`))
}

func TestTheOtherPricesOrTheUploaderSettleTheDecimalMark(t *testing.T) {
	ambiguous := filetest.Refused("ambiguous")
	filetest.Read(t, prices("1,250", "3,5")).Want(filetest.Rows(priced(1250), priced(3500)))
	filetest.Read(t, prices("1,250", "3.5")).Want(filetest.Rows(priced(1250000), priced(3500)))
	filetest.Read(t, prices("1,250", "3.5", "3,5")).Want(filetest.Rows(ambiguous, priced(3500), priced(3500)))
	filetest.Read(t, prices("1,250", "5.000")).Want(filetest.Rows(ambiguous, priced(5000)))
	filetest.Read(t, prices("1.250", "3,5", "4,5")).Want(filetest.Rows(ambiguous, priced(3500), priced(4500)))
	filetest.Read(t, prices("1.250", "3,5")).
		Want(filetest.Rows(`{"price_fils":1250,"warnings":["mixed_decimals"]}`, priced(3500)))

	filetest.Read(t, prices("1,250", "1.250", "3.5"), withDecimal(",")).
		Want(filetest.Rows(priced(1250), priced(1250000), filetest.Refused("decimal mark")))
	filetest.Read(t, prices("1,250"), withDecimal(".")).Want(filetest.Rows(priced(1250000)))
}

// notation is one way to write amounts. option is what an uploader would name as its decimal mark.
type notation struct {
	decimal, thousands, option string
}

var notations = []notation{
	{decimal: ".", thousands: ",", option: "."},
	{decimal: ",", thousands: ".", option: ","},
	{decimal: ",", thousands: " ", option: ","},
	{decimal: ".", thousands: "", option: "."},
	{decimal: "٫", thousands: "٬", option: ""},
}

var (
	lastThousands    = regexp.MustCompile(`(\d)(\d{3})\b`)
	someArabicDigits = strings.NewReplacer("0", "٠", "1", "١", "2", "٢", "5", "۵", "9", "٩")
)

type typedAmount struct {
	fils     int64
	notation notation
	text     string
}

var anyTypedAmount = rapid.Custom(func(r *rapid.T) typedAmount {
	fils := rapid.Int64Range(0, money.Max).Draw(r, "fils")
	marks := rapid.SampledFrom(notations).Draw(r, "marks")
	decimals := rapid.IntRange(1, 3).Draw(r, "decimals")

	whole, fraction, _ := strings.Cut(money.Format(fils, decimals), ".")
	for lastThousands.MatchString(whole) {
		whole = lastThousands.ReplaceAllString(whole, "$1#$2")
	}
	text := strings.ReplaceAll(whole, "#", marks.thousands) + marks.decimal + fraction
	if rapid.Bool().Draw(r, "arabic") {
		text = someArabicDigits.Replace(text)
	}
	unit := rapid.SampledFrom([]string{"", " JOD", " د.أ"}).Draw(r, "unit")
	return typedAmount{fils: fils, notation: marks, text: text + unit}
})

func TestAnyAmountIsReadExactlyInAnyNotation(t *testing.T) {
	for seed := range 500 {
		amount := anyTypedAmount.Example(seed)
		file := prices(amount.text)
		want := filetest.Rows(priced(amount.fils))
		filetest.Read(t, file, withDecimal(amount.notation.option)).Want(want)

		// With no word on the mark it is right or refused, never another amount.
		alone := filetest.Read(t, file)
		if alone.Differs(want) != "" {
			alone.Want(filetest.Rows(filetest.Refused("ambiguous")))
		}
	}
}

func inCurrency(code string) filetest.Option {
	return func(o *batch.Options) { o.Currency = code }
}

func platformPrices(texts ...string) string {
	file := "SKU,Type,Name,Regular price\n"
	for i, text := range texts {
		file += fmt.Sprintf("P%d,simple,Tea,\"%s\"\n", i, text)
	}
	return file
}

func TestLongDecimalsAreRoundedOutsideCanonicalFiles(t *testing.T) {
	filetest.Read(t, platformPrices("43.478261", "1.0005", "2.500000", "-1.23456")).Want(filetest.Rows(
		`{"price_fils":43478,"warnings":["title_filled","rounded_price"]}`,
		priced(1001),
		`{"price_fils":2500,"warnings":["title_filled"]}`,
		filetest.Refused("negative"),
	))
}

func TestThousandsAreNeverTakenForDecimalsInSilence(t *testing.T) {
	dinars := inCurrency("IQD")
	filetest.Read(t, platformPrices("15.000", "15,000", "750"), dinars).Want(filetest.Rows(
		`{"price_fils":15000000,"warnings":["title_filled","point_as_thousands"]}`,
		priced(15000000),
		priced(750000),
	))
	filetest.Read(t, platformPrices("250.000", "15000.000"), dinars).Want(filetest.Rows(
		`{"price_fils":250000,"warnings":["title_filled","point_as_decimal"]}`,
		priced(15000000),
	))

	canonical := filetest.Column("price_iqd", "15.000")
	filetest.Read(t, canonical, dinars).Want(filetest.Rows(`{"price_fils":15000,"warnings":["point_as_decimal"]}`))
	filetest.Read(t, canonical, dinars, withDecimal(",")).Want(filetest.Rows(`{"price_fils":15000000,"warnings":[]}`))
}
