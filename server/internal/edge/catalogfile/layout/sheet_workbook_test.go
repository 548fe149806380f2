package layout_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// workbookOf takes a name, and then its rows as in sheetOf, for each sheet.
func workbookOf(t *testing.T, sheets ...[]string) string {
	book := excelize.NewFile()
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet[0])
		Must(t, err)
		for i, row := range sheet[1:] {
			cells := strings.Split(row, ",")
			Must(t, book.SetSheetRow(sheet[0], fmt.Sprint("A", i+1), &cells))
		}
	}
	saved, err := book.WriteToBuffer()
	Must(t, err)
	return saved.String()
}

func TestTheProductsSheetIsFoundAmongOthers(t *testing.T) {
	file := workbookOf(t,
		[]string{"Orders", "Order no,Date,Customer,Item,Price,Qty,Total", "1,1 May,Corner shop,Oil,5,1,5"},
		[]string{"Shelves", "Code,Name", "S1,Top"},
		[]string{"Food", "Price list", "Code,Name,Price", "A,Oil,5,a note past the header"},
		[]string{"Drinks", "code,name,price ", "B,Tea,2"},
		[]string{"Gifts", "Item,Price", "Mug,3"},
	)
	filetest.Read(t, file).Want(`{"layout":"sheet","sheets":["Food","Drinks"],"warnings":["unread_sheet"],
		"rows":[{"sku":"A","price_fils":5000},{"sku":"B"}]}`)
	Start(t).NewShop("").Import("", file).Contains(`The sheet \"Gifts\" has products`)
}
