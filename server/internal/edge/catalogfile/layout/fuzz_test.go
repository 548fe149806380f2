package layout_test

import (
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func fuzzFrom(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(filetest.NeverBreaks)
}

func FuzzCSV(f *testing.F) {
	fuzzFrom(f,
		filetest.PlainCSV,
		filetest.Column("price_jod", "1,250.5 JOD"),
		filetest.Column("metadata", `{""a"":1}`),
		shopifyFile,
		wooFile,
		magentoFile,
		sallaFile,
		zidFile,
		wixFile,
	)
}

func FuzzJSON(f *testing.F) {
	nested := Product("A", `"brand":{"en":"x"},"category_paths":["A > B"],"metadata":{"a":1},"b":[2]`)
	fuzzFrom(f, "["+filetest.ObjectA+"]", `{"products":[`+nested+"]}")
}

func FuzzXML(f *testing.F) {
	fuzzFrom(f, filetest.PlainXML, googleFile)
}
