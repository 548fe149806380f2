package catalog

import (
	"strings"
	"unicode"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// The columns that identify a product. Each is also the name of a match key.
const (
	columnSKU        = "sku"
	columnExternalID = "external_id"
	columnBarcode    = "barcode"
)

// Keyed is anything that names a product.
type Keyed interface {
	GetSku() string
	GetExternalId() string
	GetBarcode() string
}

// KeyOrBlank returns the value of the shop's match key in data.
func KeyOrBlank(shop *jisrv1.Shop, data Keyed) string {
	switch shop.GetMatchKey() {
	case jisrv1.MatchKey_MATCH_KEY_EXTERNAL_ID:
		return valid.Identifier(data.GetExternalId())
	case jisrv1.MatchKey_MATCH_KEY_BARCODE:
		return valid.Identifier(data.GetBarcode())
	default:
		return valid.Identifier(data.GetSku())
	}
}

// Key is KeyOrBlank for data that must have one.
func Key(shop *jisrv1.Shop, data Keyed) (string, error) {
	key := KeyOrBlank(shop, data)
	if key == "" {
		name := enum.Name(shop.GetMatchKey())
		return "", &fault.Error{
			Code:    fault.Invalid,
			Field:   name,
			Message: "Event is missing the match key '" + name + "'",
		}
	}
	return key, nil
}

func (p *storedProduct) identifier(column string) string {
	switch column {
	case columnExternalID:
		return p.GetExternalId()
	case columnBarcode:
		return p.GetBarcode()
	default:
		return p.GetSku()
	}
}

// keyInAnyCase is a term that finds, by index, an identifier and its twins: those
// that differ from it only by letter case. It takes lowerASCII of the identifier.
func keyInAnyCase(column string) string {
	return column + " IS NOT NULL AND lower(" + column + ") = ?"
}

// withKey narrows a filter to the products with exactly this identifier.
func withKey(filter *store.Filter, column, value string) *store.Filter {
	return filter.And(keyInAnyCase(column)+" AND "+column+" = ?", lowerASCII(value), value)
}

// lowerASCII is the databases' lower(), on columns that compare by byte.
func lowerASCII(text string) string {
	return strings.Map(func(c rune) rune {
		if c <= unicode.MaxASCII {
			return unicode.ToLower(c)
		}
		return c
	}, text)
}
