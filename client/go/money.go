package jisr

import (
	"regexp"
	"strconv"
	"strings"
)

// decimal captures the whole part without its leading zeros, and up to three decimals.
var decimal = regexp.MustCompile(`^0*(\d{0,12})(?:\.(\d{0,3})0*)?$`)

// ToFils turns decimal text into thousandths, exactly: "12.5" is 12500.
func ToFils(text string) (int64, error) {
	parts := decimal.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil || !strings.ContainsAny(text, "0123456789") {
		return 0, inputError(ErrInvalidAmount, "%q is not an amount of up to twelve digits and three decimals", text)
	}

	whole := parts[1]
	decimals := parts[2]
	padding := strings.Repeat("0", 3-len(decimals))
	return strconv.ParseInt(whole+decimals+padding, 10, 64)
}
