package layout_test

import (
	_ "embed"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
)

//go:embed testdata/google.xml
var googleFile string

func TestGoogleMerchant(t *testing.T) {
	filetest.Read(t, googleFile).Want(`{"layout":"google"}`).Want(filetest.Rows(
		`{"sku":"A","barcode":"007","price_fils":21100,"discount_price_fils":20000,"stock_qty":null,
			"discount_starts_at":"2026-05-31T21:00:00Z","discount_ends_at":"2026-06-19T20:00:00Z",
			"category_paths":[{"en":["Food, Drink","Tea"]}],"img_urls":["*","*"]}`,
		`{"sku":"B","stock_qty":0}`,
		filetest.Refused("is in USD"),
	))

	const inArabic = "المعرف\tالعنوان\tالسعر\tمدى التوفّر\nA\tشاي\t٢٫٥ JOD\tغير متوفر\n"
	filetest.Read(t, inArabic).Want(`{"layout":"google"}`).Want(filetest.Rows(`{"price_fils":2500,"stock_qty":0}`))
}
