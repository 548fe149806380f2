// Package export writes products in the canonical layout: a whole catalog in any
// format, or the refused rows of an upload.
package export

import (
	"io"
	"iter"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// Products is a catalog to write.
type Products = iter.Seq2[*jisrv1.Product, error]

// Catalog writes products so that reading them back gives the same. It refuses a
// product that the format cannot hold as it is.
func Catalog(to io.Writer, format jisrv1.Format, currency string, products Products) error {
	switch format {
	case jisrv1.Format_FORMAT_CSV:
		return writeCSV(to, currency, products)
	case jisrv1.Format_FORMAT_XML:
		return writeXML(to, currency, products)
	case jisrv1.Format_FORMAT_XLSX:
		return writeXLSX(to, currency, products)
	default:
		return writeJSON(to, products)
	}
}

// cannotHold refuses a product for what is in one of its columns.
func cannotHold(product *jisrv1.Product, column, problem string) error {
	return fault.New(fault.Conflict, "The '%s' of %s %s, which this format cannot hold. Export as CSV or JSON.",
		column, fault.Quote(product.GetSku()), problem)
}
