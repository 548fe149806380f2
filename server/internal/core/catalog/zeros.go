package catalog

import (
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// A spreadsheet takes a code such as 0042 for a number, and saves it as 42. A file's new
// codes are therefore compared with the stored ones without their leading zeros.

var codeColumns = []string{columnSKU, columnBarcode}

// numericCode is a SKU or a barcode of digits alone, without its leading zeros.
type numericCode struct {
	column string
	digits string
}

// significantDigits returns "" for a code that is not a number.
func significantDigits(code string) string {
	if strings.ContainsFunc(code, func(c rune) bool { return c < '0' || c > '9' }) {
		return ""
	}
	return strings.TrimLeft(code, "0")
}

// readNumericCodes finds the stored codes that are the same number as a new one among the inputs.
func (e *Editor) readNumericCodes(inputs []*Input) error {
	e.numericCodes = map[numericCode][]string{}
	for _, column := range codeColumns {
		stored, err := e.findSameNumbers(column, e.newNumericCodes(column, inputs))
		if err != nil {
			return err
		}
		for _, code := range stored {
			key := numericCode{column: column, digits: significantDigits(code)}
			e.numericCodes[key] = append(e.numericCodes[key], code)
		}
	}
	return nil
}

// newNumericCodes leaves out the codes that the inputs' products have already.
func (e *Editor) newNumericCodes(column string, inputs []*Input) []string {
	var codes []string
	for _, in := range inputs {
		given := storedProduct{Product: in.Product}
		code := given.identifier(column)
		if significantDigits(code) == "" {
			continue
		}
		matches := e.readAhead[lowerASCII(KeyOrBlank(e.tx.Shop.Shop, in))]
		if !slices.ContainsFunc(matches, func(p *storedProduct) bool { return p.identifier(column) == code }) {
			codes = append(codes, code)
		}
	}
	return codes
}

func (e *Editor) findSameNumbers(column string, codes []string) ([]string, error) {
	if len(codes) == 0 {
		return nil, nil
	}
	var numbers, numbersOfPadded []string
	for _, code := range codes {
		digits := significantDigits(code)
		numbers = append(numbers, digits)
		if digits != code {
			numbersOfPadded = append(numbersOfPadded, digits)
		}
	}

	query := "SELECT " + column + " FROM products"
	isPadded := store.Where("shop_id = ? AND substr("+column+", 1, 1) = '0'", e.tx.Shop.ID)
	padded, err := store.ByKeys(e.tx.Tx, store.Column[string],
		query+e.tx.IndexedBy("products_by_padded_"+column), isPadded, "ltrim("+column+", '0')", numbers)
	if err != nil {
		return nil, err
	}
	if len(numbersOfPadded) == 0 {
		return padded, nil
	}

	hasCode := store.Where("shop_id = ? AND "+column+" IS NOT NULL", e.tx.Shop.ID)
	bare, err := store.ByKeys(e.tx.Tx, store.Column[string],
		query+e.tx.IndexedBy("products_by_"+column), hasCode, "lower("+column+")", numbersOfPadded)
	if err != nil {
		return nil, err
	}
	return append(padded, bare...), nil
}

// warnOfLostZeros tells of a new code that differs from a stored one only by leading zeros.
func (e *Editor) warnOfLostZeros(old, next *storedProduct) []fault.Warning {
	if len(e.numericCodes) == 0 {
		return nil
	}
	var warnings []fault.Warning
	for _, column := range codeColumns {
		code := next.identifier(column)
		if code == old.identifier(column) {
			continue
		}
		stored := e.numericCodes[numericCode{column: column, digits: significantDigits(code)}]
		twin := slices.IndexFunc(stored, func(other string) bool { return other != code })
		if twin < 0 {
			continue
		}
		warnings = append(warnings, fault.Warn("leading_zeros",
			"The new %s %s differs from the stored %s only by leading zeros, which spreadsheets drop. "+
				"If they are one product, format the column as text and write the code as it is stored.",
			column, fault.Quote(code), fault.Quote(stored[twin])))
	}
	return warnings
}
