package guess

import "testing"

func TestNoNameStandsUnderTwoHeadings(t *testing.T) {
	if repeated := known().repeated; len(repeated) > 0 {
		t.Errorf("vocabulary.txt has these under two headings: %q", repeated)
	}
}

func TestNamesAreKnownHoweverTheyAreWritten(t *testing.T) {
	for role, names := range map[Role][]string{
		Title: {"Item Name*", "productName", "اسم الصنف", "إسم المـادة", "Name / الاسم", "Medicine name"},
		SKU:   {"Item Code", "ITEM_CODE", "Reference #", "كود الصنف", "رقم الصنف", "Артикул", "Code / Barcode"},
		Price: {
			"Price (JOD)", "price_jod", "السعر / Price", "السِّعْر", "السعر بالدينار", "Price [Total Mart]",
			"Unit Price ($)", "Prix de vente TTC", "Harga Jual", "Retail price Price",
			"Price tax excluded", "سعر البيع شامل الضريبة", "Sales Price / Rate",
		},
		cost: {
			"Cost", "Cost Price", "Unit cost", "Price (wholesale)", "Purchase Rate", "supply_price", "سعر الجملة",
			"سعر الشراء", "التكلفة", "Price / سعر التكلفة", "Prix d'achat", "Default Unit Cost", "Price [cost]",
		},
		unused:     {"Low stock [A]", "Minimal quantity", "Reorder Level", "Price (total)", "حد الطلب", "Tax rate"},
		Stock:      {"Qty", "Quantity On Hand", "In stock [Corner]", "Current Quantity Main St", "الرصيد", "الكميه"},
		Discount:   {"Special price", "السعر بعد الخصم", "Price (after discount)"},
		maybePrice: {"Member price", "Price (cents)", "سعر الكرتون"},
		rowNumber:  {"#", "م", "No.", "S.N", "Sr No"},
		unknown:    {"Store name", "Counter tag"},
	} {
		for _, name := range names {
			if got := meaningOf(name).role; got != role {
				t.Errorf("%q is %q, want %q", name, got, role)
			}
		}
	}
}
