package money

import "golang.org/x/text/currency"

// Currency returns the ISO 4217 code that text spells in any case.
func Currency(text string) (string, bool) {
	unit, err := currency.ParseISO(text)
	known := err == nil && unit != currency.XXX
	return unit.String(), known
}

// decimalsOf is how many decimals a currency usually has, up to those that fils hold.
func decimalsOf(code string) int {
	unit, _ := currency.ParseISO(code)
	decimals, _ := currency.Standard.Rounding(unit)
	return min(decimals, filsDecimals)
}

// filsPerMinor is how many fils make the currency's smallest coin.
func filsPerMinor(code string) int64 {
	return powerOfTen(filsDecimals - decimalsOf(code))
}

// ToMinor returns fils in the currency's minor units, to the nearest.
func ToMinor(fils int64, code string) int64 {
	per := filsPerMinor(code)
	return (fils + per/2) / per
}

// FromMinor returns the fils in an amount of minor units, and false if that is
// negative or past Max.
func FromMinor(minor int64, code string) (int64, bool) {
	if minor < 0 {
		return 0, false
	}
	return AddLine(0, minor, filsPerMinor(code))
}

// Show writes an amount with its currency's usual decimals, or more if it has more.
func Show(fils int64, code string) string {
	return Format(fils, decimalsOf(code))
}
