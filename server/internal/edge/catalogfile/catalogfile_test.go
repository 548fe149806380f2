package catalogfile_test

import (
	"strings"
	"testing"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

func TestWhatIsNoCatalogIsRefusedByName(t *testing.T) {
	for _, each := range []struct{ file, why string }{
		{file: "", why: "empty"},
		{file: "%PDF-1.7", why: "PDF"},
		{file: "\xd0\xcf\x11\xe0\xa1", why: ".xls"},
		{file: "PK\x03\x04cut", why: "damaged"},
		{file: filetest.Gzip(t, filetest.PlainCSV)[:30], why: "gzip is damaged"},
		{file: "<html><body/></html>", why: "<product>"},
		{file: "hello", why: "not valid JSON"},
		{file: "// list\n[" + filetest.ObjectA + "]", why: "not valid JSON"},
		{file: strings.Repeat("[", 1<<20), why: "64 levels"},
		{file: strings.Repeat("<a>", 1<<20), why: "64 levels"},
	} {
		filetest.Read(t, each.file).Fails("invalid_argument", each.why)
	}

	asXLSX := func(o *batch.Options) { o.Format = jisrv1.Format_FORMAT_XLSX }
	filetest.Read(t, filetest.PlainCSV, asXLSX).Fails("invalid_argument", "not xlsx, but looks like csv")
	asSalla := func(o *batch.Options) { o.Layout = jisrv1.Layout_LAYOUT_SALLA }
	filetest.Read(t, filetest.PlainCSV, asSalla).Fails("invalid_argument", "is not salla")

	largeFile := filetest.Gzip(t, strings.Repeat("\n", 25<<20+1))
	filetest.Read(t, largeFile).Fails("too_large", "25 MiB")
	largeRow := filetest.Column("desc_en", strings.Repeat("x", 3<<20), "short")
	filetest.Read(t, largeRow).Want(filetest.Rows(filetest.Refused("2 MiB"), `{"desc_en":"short"}`))
}
