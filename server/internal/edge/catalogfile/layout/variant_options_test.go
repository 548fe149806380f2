package layout_test

import (
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
)

func TestCanonicalVariantsAndBackorders(t *testing.T) {
	want := filetest.Rows(`{"variant_group":"tees","variant_options":{"Size":"42","Fit":"Slim"},
		"allow_backorder":true,"metadata":{"variant_group":"-"}}`)
	for _, file := range []string{
		"sku,title_en,title_ar,variant_group,variant_options,variant_options.Fit,allow_backorder\n" +
			`A,Tee,قميص,tees,"{""Size"":""42""}",Slim,yes`,
		`[{"sku":"A","title_en":"Tee","title_ar":"قميص","variant_group":"tees",
			"variant_options":{"Size":42,"Fit":"Slim","Hem":null},"allow_backorder":true}]`,
		"<products><product><sku>A</sku><title_en>Tee</title_en><title_ar>قميص</title_ar>" +
			"<variant_group>tees</variant_group><variant_options><Size>42</Size><Fit>Slim</Fit></variant_options>" +
			"<allow_backorder>1</allow_backorder></product></products>",
	} {
		filetest.Read(t, file).Want(want)
	}

	notObject := `{"variant_options":"-","warnings":["kept_as_metadata"]}`
	filetest.Read(t, filetest.Column("variant_options", "Large", `{""Size"":[1]}`, "{")).
		Want(filetest.Rows(notObject, notObject, notObject))
}

func TestAPlatformsVariantsKnowTheirGroupAndOptions(t *testing.T) {
	const alone = `{"variant_group":"-","variant_options":"-"}`
	of := func(group, name, value string) string {
		return `{"variant_group":"` + group + `","variant_options":{"` + name + `":"` + value + `"}}`
	}
	const googleGroup = "id,title,price,availability,item_group_id,size\nA,Tee,5,in stock,tee,S\nB,Jam,2,in stock,,Big"

	filetest.Read(t, shopifyFile).
		Want(filetest.Rows(alone, of("scarf", "Colour", "Red"), of("scarf", "Colour", "Navy blue")))
	filetest.Read(t, wooFile).Want(filetest.Rows(alone, of("cup", "Size", "Small"), of("cup", "Size", "Large")))
	filetest.Read(t, magentoFile).Want(filetest.Rows(of("rug", "size", "Small"), alone, alone))
	filetest.Read(t, sallaFile).Want(filetest.Rows(of("thobe", "المقاس", "كبير"), of("thobe", "المقاس", "صغير"), alone))
	filetest.Read(t, zidFile).Want(filetest.Rows(of("hat", "Colour", "Red"), alone))
	filetest.Read(t, googleGroup).Want(filetest.Rows(of("tee", "size", "S"), alone))

	withoutParent, _, _ := strings.Cut(wooFile, "13,grouped")
	withoutParent = strings.Replace(withoutParent, "cup-s,,", "cup-s,Cup - Small,", 1)
	filetest.Read(t, withoutParent).Want(filetest.Rows(of("id:10", "Size", "Small"), of("cup", "Size", "Large")))
}

func TestAPlatformsBackorders(t *testing.T) {
	const yes, no = `{"allow_backorder":true}`, `{"allow_backorder":"-"}`
	for _, file := range []string{
		"Handle,Title,Variant SKU,Variant Inventory Policy\na,Pie,A,continue\nb,Pie,B,CONTINUE\nc,Pie,C,deny",
		"SKU,Name,Regular price,In stock?,Stock,Backorders allowed?\nA,Pie,1,1,0,notify\nB,Pie,1,backorder,,0\n" +
			"C,Pie,1,0,,1",
		"sku,name,product_online,allow_backorders,is_in_stock\nA,Pie,1,1,1\nB,Pie,1,2,1\nC,Pie,1,1,0",
		"id,title,availability\nA,Pie,backorder\nB,Pie,preorder\nC,Pie,in stock",
	} {
		filetest.Read(t, file).Want(filetest.Rows(yes, yes, no))
	}
}
