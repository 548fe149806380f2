package table_test

import (
	"testing"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

func encoded(t *testing.T, name, text string) string {
	found, err := htmlindex.Get(name)
	Must(t, err)
	text, err = found.NewEncoder().String(text)
	Must(t, err)
	return text
}

func withEncoding(name string) filetest.Option {
	return func(o *batch.Options) { o.Encoding = name }
}

func TestEveryEncodingGivesTheSameProducts(t *testing.T) {
	plainJSON := "[" + filetest.ObjectA + "," + filetest.ObjectB + "]"
	for _, file := range []string{filetest.PlainCSV, filetest.PlainXML, plainJSON} {
		for _, name := range []string{"utf-8", "utf-16le", "utf-16be"} {
			filetest.Read(t, encoded(t, name, "\ufeff"+file)).
				Want(filetest.PlainRows).
				Want(`{"encoding":"` + name + `","warnings":[]}`)
		}
		for _, name := range []string{"windows-1256", "utf-16le", "utf-16be"} {
			filetest.Read(t, encoded(t, name, file)).
				Want(filetest.PlainRows).
				Want(`{"encoding":"` + name + `","warnings":["guessed_encoding"]}`)
		}
		filetest.Read(t, filetest.Gzip(t, file)).Want(filetest.PlainRows)
	}

	declared := encoded(t, "windows-1256", `<?xml version="1.0" encoding="Windows-1256"?>`+filetest.PlainXML)
	filetest.Read(t, declared).Want(filetest.PlainRows).Want(`{"warnings":[]}`)
	misdeclared := `<?xml version="1.0" encoding="ISO-8859-1"?>` + filetest.PlainXML
	filetest.Read(t, misdeclared).Want(filetest.PlainRows)

	western := encoded(t, "windows-1252", "sku,title_en,title_ar\nA,Größe Crème,Año")
	filetest.Read(t, western).Want(`{"encoding":"windows-1252","rows":[{"title_en":"Größe Crème","title_ar":"Año"}]}`)

	rare := encoded(t, "iso-8859-6", filetest.Column("x", ""))
	filetest.Read(t, rare, withEncoding("ISO-8859-6")).Want(`{"warnings":[],"rows":[{"title_ar":"شاي"}]}`)
	filetest.Read(t, filetest.PlainCSV, withEncoding("klingon")).Fails("invalid_argument", "'encoding'")

	filetest.Read(t, filetest.Column("note", "fine", "cut \xd8")).
		Want(filetest.Rows(`{"sku":"P0"}`, filetest.Refused("not valid UTF-8")))
}

func TestAByteOrderMarkWinsOverANamedEncoding(t *testing.T) {
	for marked, named := range map[string]string{"utf-16le": "utf-8", "utf-16be": "utf-16", "utf-8": "windows-1256"} {
		filetest.Read(t, encoded(t, marked, "\ufeff"+filetest.PlainCSV), withEncoding(named)).
			Want(filetest.PlainRows).
			Want(`{"encoding":"` + marked + `"}`)
	}
}
