package layout_test

import (
	_ "embed"
	"fmt"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

//go:embed testdata/magento.csv
var magentoFile string

func TestMagento(t *testing.T) {
	withImageBase := func(o *batch.Options) { o.ImageBaseURL = "https://shop.example/media/" }
	filetest.Read(t, magentoFile, withImageBase).Want(`{"layout":"magento"}`).Want(filetest.Rows(
		`{"sku":"rug-s","title_en":"Rug - Small","title_ar":"سجادة - Small",
			"price_fils":20000,"discount_price_fils":15000,"stock_qty":5,"track_stock":null,
			"brand":{"en":"Loom"},"category_paths":[{"en":["Home","Rugs/Mats"]}],
			"img_urls":["https://shop.example/media/r/u/rug.jpg"],
			"metadata":{"care":"Dry, never wash","cost":"-"}}`,
		`{"sku":"tea","title_en":"Tea","title_ar":"شاي",
			"is_active":false,"track_stock":false,"discount_price_fils":null,
			"warnings":["sale_not_lower"]}`,
		`{"discount_price_fils":2000,"discount_ends_at":"2026-06-08T00:00:00Z"}`,
	))

	unsettled := strings.NewReplacer(`"6/13/26, 9:10 AM"`, "2026-06-13", "12/31/26", "2026-12-31").Replace(magentoFile)
	filetest.Read(t, unsettled).Want(filetest.Rows(`{}`, `{}`, filetest.Refused("either way round")))

	endedEitherWay := strings.Replace(unsettled, "6/7/26", "1/2/26", 1)
	filetest.Read(t, endedEitherWay).Want(filetest.Rows(
		`{"img_urls":["/r/u/rug.jpg"],"warnings":["relative_images"]}`,
		`{}`,
		`{"discount_price_fils":null,"stock_qty":0}`,
	))
}

func TestAMagentoRowWithTooManyCategoriesIsRefused(t *testing.T) {
	var paths []string
	for i := range 1100 {
		paths = append(paths, fmt.Sprint("Default Category/C", i))
	}
	file := "sku,store_view_code,attribute_set_code,product_type,name,price,categories\n" +
		`A,,Default,simple,Tea,1,"` + strings.Join(paths, ",") + `"`
	filetest.Read(t, file).Want(`{"layout":"magento"}`).Want(filetest.Rows(filetest.Refused("category_paths")))
}
