package catalog_test

import (
	"fmt"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var priceScenarios = []Scenario{
	{
		Name: "a price is omitted to keep it and null to clear it",
		Run: func(_ *testing.T, s *Shop) {
			s.Result(Event("price.changed", `{"sku":"A","price_fils":1}`), `{"status":"skipped"}`)
			s.Upsert("A", `"price_fils":5000,"discount_price_fils":4000`)
			for _, step := range [][2]string{
				{`"price_fils":5500`, `"price_fils":5500,"discount_price_fils":4000`},
				{`"discount_price_fils":null`, `"price_fils":5500,"discount_price_fils":null`},
				{`"discount_price_jod":"4.9"`, `"price_fils":5500,"discount_price_fils":4900`},
				{`"discount_price_fils":0`, `"discount_price_fils":0`},
				{`"price_usd":null,"discount_price_fils":1`, `"price_fils":5500`},
				{`"price_jod":null,"discount_price_jod":null`, `"price_fils":null,"discount_price_fils":null`},
				{`"price_fils":null,"price_jod":2`, `"price_fils":2000`},
			} {
				s.Apply("price.changed", Object(`"sku":"A"`, step[0]))
				s.Read("A").Want(Object(step[1]))
			}
			s.Result(Event("price.changed", `{"sku":"A"}`), `{"status":"skipped","reason":"~Nothing to change"}`)
			s.Result(Event("price.changed", `{"sku":"A","discount_price_fils":2001}`), `{"status":"applied","warnings":["~above the price"]}`)
			s.Result(Event("price.changed", `{"sku":"A","discount_price_fils":0}`), `{"status":"applied","warnings":["~free"]}`)
		},
	},
	{
		Name: "money is exact",
		Run: func(_ *testing.T, s *Shop) {
			for given, fils := range map[string]int{`"1.005"`: 1005, `1.005`: 1005, `"14.000000"`: 14000, `4.35`: 4350, `5`: 5000, `"0"`: 0, `1e-3`: 1} {
				s.Upsert("A", `"price_jod":`+given)
				s.Read("A").Want(fmt.Sprintf(`{"price_fils":%d,"price_jod":"-"}`, fils))
			}
			s.Upsert("A", `"price_jod":"9.000","price_fils":7`)
			s.Result(Event("product.upserted", Product("A", `"price_jod":"1.2345"`)), Refused("'price_jod' has more than 3 decimals"))
			s.Read("A").Want(`{"price_fils":7}`)
		},
	},
	{
		Name:     "a shop uses its own currency's code",
		Settings: `"currency":"SAR"`,
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"price_sar":"12.50"`)
			s.Result(Event("price.changed", `{"sku":"A","price_jod":"1"}`), Refused("'price_jod' is not in the shop's currency, SAR"))
			s.Read("A").Want(`{"price_fils":12500}`)
		},
	},
}
