package shop_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var settingScenarios = []Scenario{
	{
		Name: "a new shop has the contract's defaults",
		Run: func(_ *testing.T, s *Shop) {
			s.Owner.Get(s.Admin).Want(`{
				"public_key":"~pk_live_","name":"Test shop","currency":"JOD","match_key":"sku",
				"default_format":"json","column_map":{},"surfaced_metadata_keys":[],"order_prefix":"HKJ"
			}`)
			s.Owner.Get("/api/admin/shops").Want(`{"shops":[{"public_key":"` + s.Key + `"}]}`)
		},
	},
	{
		Name:     "a patch changes only what it names",
		Settings: `"column_map":{"title_en":"Name"},"surfaced_metadata_keys":["origin"]`,
		Run: func(_ *testing.T, s *Shop) {
			s.Owner.Patch(s.Admin, `{"name":"متجر","currency":"sar"}`).Want(`{
				"name":"متجر","currency":"SAR","column_map":{"title_en":"Name"},"surfaced_metadata_keys":["origin"]
			}`)
			s.Owner.Patch(s.Admin, `{"column_map":{},"surfaced_metadata_keys":null}`).Want(`{
				"name":"متجر","column_map":{"title_en":"-"},"surfaced_metadata_keys":[]
			}`)
		},
	},
	{
		Name:     "a sheet's columns are kept apart from the column map, and replaced whole",
		Settings: `"column_map":{"title_en":"Name"}`,
		Run: func(t *testing.T, s *Shop) {
			s.Owner.Patch(s.Admin, `{"sheet_columns":{"title":"الصنف","barcode":"-"}}`).OK()
			s.Owner.Patch(s.Admin, `{"name":"متجر"}`).OK()
			s.Owner.Get(s.Admin).Want(`{"sheet_columns":{"title":"الصنف"},"column_map":{"title_en":"Name"}}`)

			s.Owner.Patch(s.Admin, `{"sheet_columns":{"desc":"Notes"}}`).OK()
			s.Owner.Get(s.Admin).Want(`{"sheet_columns":{"desc":"Notes","title":"-"}}`)

			s.Owner.Patch(s.Admin, `{"sheet_columns":null}`).Want(`{"column_map":{"title_en":"Name"}}`)
			Equal(t, "what is remembered", s.Owner.Get(s.Admin).At("sheet_columns.desc"), nil)
		},
	},
	{
		Name: "the country follows the currency until it is set",
		Run: func(_ *testing.T, s *Shop) {
			s.Owner.Get(s.Admin).Want(`{"country":"JO"}`)
			s.Owner.Patch(s.Admin, `{"currency":"SAR"}`).Want(`{"country":"SA"}`)
			s.Owner.Patch(s.Admin, `{"currency":"EUR"}`).Want(`{"country":""}`)
			s.Owner.Patch(s.Admin, `{"currency":"XOF"}`).Want(`{"country":""}`)
			s.Owner.Patch(s.Admin, `{"country":"lb"}`).Want(`{"country":"LB"}`)
			s.Owner.Patch(s.Admin, `{"currency":"USD"}`).OK()
			s.Owner.Get(s.Admin).Want(`{"country":"LB"}`)
			s.Owner.Patch(s.Admin, `{"country":""}`).Want(`{"country":"US"}`)

			made := NewShop(s.Operator, `"currency":"ILS","country":"PS"`)
			made.Owner.Get(made.Admin).Want(`{"country":"PS"}`)
		},
	},
	{
		Name: "bad settings are refused by name",
		Run: func(_ *testing.T, s *Shop) {
			for body, text := range map[string]string{
				`{"name":" "}`:                               "'name'",
				`{"currency":"dinar"}`:                       "'currency'",
				`{"country":"Jordan"}`:                       "'country'",
				`{"country":"ZZ"}`:                           "'country'",
				`{"order_prefix":"A-B"}`:                     "'order_prefix'",
				`{"column_map":{"Product Name":"title_en"}}`: "not a canonical field",
				`{"sheet_columns":{"Item":"title"}}`:         "'sheet_columns' has the key",
				`{"name":"a\u0000"}`:                         "NUL",
			} {
				s.Owner.Patch(s.Admin, body).Fails("invalid_argument", text)
			}
			s.Owner.Get(s.Admin).Want(`{"name":"Test shop","currency":"JOD"}`)
		},
	},
	{
		Name: "settings cannot change what stored data means",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":1,"barcode":"7"`)
			s.Upsert("B", `"barcode":"7"`)
			s.Owner.Patch(s.Admin, `{"currency":"SAR"}`).Fails("failed_precondition", "relabelled")
			s.Owner.Patch(s.Admin, `{"match_key":"barcode"}`).Fails("failed_precondition", `barcode "7"`)
		},
	},
}
