package layout_test

import (
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
)

func TestCategories(t *testing.T) {
	english := filetest.Column("category_paths", `Home > Cups\, Mugs, Gifts`, `A\B,`, "A > > B")
	filetest.Read(t, english).Want(filetest.Rows(
		`{"category_paths":[{"en":["Home","Cups, Mugs"]},{"en":["Gifts"]}]}`,
		`{"category_paths":[{"en":["A\\B"]}]}`,
		filetest.Refused("no blank one"),
	))

	const unpaired = "sku,title_en,title_ar,category_paths,category_paths_ar\n" +
		"A,Tea,شاي,\"X, Y\",س\n" +
		"B,Tea,شاي,X > Y,س"
	filetest.Read(t, unpaired).Want(filetest.Rows(
		`{"category_paths":[{"en":["X"],"ar":[]},{"en":["Y"],"ar":[]}],"warnings":["unpaired_categories"]}`,
		`{"warnings":["unpaired_categories"]}`,
	))
}

func TestListsInXML(t *testing.T) {
	inXML := func(more string) string { return strings.Replace(filetest.PlainXML, "</sku>", "</sku>"+more, 1) }

	const lists = `<category_paths lang="en"><path>A > B</path></category_paths>` +
		`<img_urls count="2"><url href="a|1.jpg"/><url>b.jpg</url></img_urls>`
	filetest.Read(t, inXML(lists)).
		Want(filetest.Rows(`{"category_paths":[{"en":["A","B"]}],"img_urls":["a|1.jpg","b.jpg"]}`, `{}`))

	const nested = `<category_paths><path><en>A</en><ar>أ</ar></path></category_paths>`
	filetest.Read(t, inXML(nested)).Want(filetest.Rows(filetest.Refused("'category_paths' must be text"), `{}`))
}
