package filetest

import (
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// The same two products in each text format.
const (
	PlainCSV = "sku,title_en,title_ar,price_jod\n" +
		"A,Café tea,شاي أخضر,2.5\n" +
		"B,Jam,مربى,\n"
	PlainXML = "<products>" +
		"<product><sku>A</sku><title_en>Café tea</title_en><title_ar>شاي أخضر</title_ar>" +
		"<price_jod>2.5</price_jod></product>" +
		`<product sku="B"><title_en>Jam</title_en><title_ar>مربى</title_ar></product>` +
		"</products>"
	ObjectA = `{"sku":"A","title_en":"Café tea","title_ar":"شاي أخضر","price_jod":2.5}`
	ObjectB = `{"SKU":"B","Title EN":"Jam","titleAr":"مربى"}`
)

// PlainRows is the pattern of those two products.
var PlainRows = Rows(
	`{"sku":"A","title_en":"Café tea","title_ar":"شاي أخضر","price_fils":2500}`,
	`{"sku":"B","title_ar":"مربى","price_fils":null}`,
)

// Column returns a CSV with one product for each value of a column.
func Column(name string, values ...string) string {
	file := "sku,title_en,title_ar," + name + "\n"
	for i, value := range values {
		file += fmt.Sprintf("P%d,Tea,شاي,\"%s\"\n", i, value)
	}
	return file
}

// Gzip returns a file compressed.
func Gzip(t testing.TB, file string) string {
	var out strings.Builder
	writer := gzip.NewWriter(&out)
	_, err := io.WriteString(writer, file)
	hubtest.Must(t, err)
	hubtest.Must(t, writer.Close())
	return out.String()
}
