package batch_test

import (
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestASheetsSaleDatesAreOnTheShopsClock(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Owner.Patch("/api/hours", `{"timezone":"Asia/Amman"}`).OK()

	s.Import("", "Code,Name,Regular price,Sale price,Sale start,Sale end\n"+
		"A,Tea,5,4,2026-07-01,2026-07-03\n"+
		"B,Jam,5,4,2026-07-01 09:00,2026-07-03T12:00:00Z\n").Want(`{"processed_rows":2}`)
	s.Owner.Get("/api/products").Want(`{"products":[
		{"discount_starts_at":"~2026-06-30T21:00:00","discount_ends_at":"~2026-07-03T21:00:00"},
		{"discount_starts_at":"~2026-07-01T06:00:00","discount_ends_at":"~2026-07-03T12:00:00"}
	]}`)
}

func TestASalePriceAloneKeepsTheDatesOfASaleThatHasNotEnded(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", `"price_fils":5000,"discount_price_fils":4000,"discount_ends_at":"2026-06-21"`)
	importSale := func(price string) {
		t.Helper()
		s.Import("", "Code,Regular price,Sale price\nA,5,"+price+"\n").Want(`{"processed_rows":1}`)
	}

	importSale("3")
	s.Read("A").Want(`{"discount_price_fils":3000,"discount_ends_at":"~2026-06-21"}`)

	h.Clock.Advance(24 * time.Hour)
	importSale("3")
	s.Read("A").Want(`{"discount_price_fils":null}`)

	importSale("2")
	s.Read("A").Want(`{"discount_price_fils":2000,"discount_ends_at":"-"}`)
}

func TestAGroupColumnAloneKeepsTheOptions(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Upsert("A", `"variant_group":"cap","variant_options":{"Size":"L"}`)
	s.Import("?mode=merge", "sku,variant_group\nA,hat\n").Want(`{"changed_rows":1}`)
	s.Read("A").Want(`{"variant_group":"hat","variant_options":{"Size":"L"}}`)
}
