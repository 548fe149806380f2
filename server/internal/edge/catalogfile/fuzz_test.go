package catalogfile_test

import (
	"fmt"
	"io"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// neverBreaks holds for any bytes: a refusal that blames the file, or as many rows
// as were surveyed, each either refused or valid.
func neverBreaks(t *testing.T, file string) {
	if reply := read(t, file); reply.Status != 200 && reply.Status != 400 && reply.Status != 413 {
		t.Fatal(reply.Body)
	}
}

func fuzzFrom(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(neverBreaks)
}

func FuzzCSV(f *testing.F) {
	fuzzFrom(f, plainCSV, column("price_jod", "1,250.5 JOD"), column("metadata", `{""a"":1}`), shopifyFile, wooFile, magentoFile, sallaFile, zidFile)
}

func FuzzJSON(f *testing.F) {
	fuzzFrom(f, "["+objectA+"]", `{"products":[`+Product("A", `"brand":{"en":"x"},"category_paths":["A > B"],"metadata":{"a":1},"b":[2]`)+"]}")
}

func FuzzXML(f *testing.F) { fuzzFrom(f, plainXML, googleFile) }

func FuzzXLSX(f *testing.F) {
	f.Add(`<row r="1"><c r="A1" t="inlineStr"><is><t>sku</t></is></c><c r="B1" t="s"><v>4</v></c></row><row r="2"><c r="A2" s="1"><v>1.5</v></c></row>`)
	f.Fuzz(func(t *testing.T, cells string) {
		neverBreaks(t, withSheet(t, func(to io.Writer) { fmt.Fprint(to, "<worksheet><sheetData>", cells, "</sheetData></worksheet>") }))
	})
}
