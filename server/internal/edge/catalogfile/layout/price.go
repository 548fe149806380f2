package layout

import (
	"fmt"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

type price struct {
	fils int64
	// doubtful says that the file's other prices have another decimal mark.
	doubtful bool
}

// readPrice reads a cell in the shop's currency.
func readPrice(cell table.Cell, options *batch.Options) (price, error) {
	typed := parseNumeral(cell)
	if err := checkCurrency(typed.unit, options.Currency); err != nil {
		return price{}, err
	}
	chosen, err := typed.choose(options)
	if err != nil {
		return price{}, err
	}
	fils, err := money.ParsePrice(chosen.text)
	if err != nil {
		return price{}, err
	}
	return price{fils: fils, doubtful: chosen.doubtful}, nil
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
