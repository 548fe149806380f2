package export

import (
	"fmt"
	"io"

	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// writeJSON writes an array with a product to a line.
func writeJSON(to io.Writer, products Products) error {
	before := "[\n"
	ending := "[]\n"
	for product, err := range products {
		if err != nil {
			return err
		}
		product.ContentVersion = 0
		product.UpdatedAt = nil
		product.ReportedStockQty = nil
		product.HeldQty = nil
		if _, err := fmt.Fprintf(to, "%s%s", before, wire.Marshal(product)); err != nil {
			return err
		}
		before = ",\n"
		ending = "\n]\n"
	}

	_, err := io.WriteString(to, ending)
	return err
}
