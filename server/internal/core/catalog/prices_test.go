package catalog_test

import (
	"fmt"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var priceScenarios = []Scenario{
	{
		Name: "a price is omitted to keep it and null to clear it",
		Run: func(t *testing.T, s *Shop) {
			priceEvent := func(members string) string { return Event("price.changed", Object(`"sku":"A"`, members)) }
			gives := func(sent, stored string) {
				t.Helper()
				s.Result(priceEvent(sent), Applied)
				s.Read("A").Want(Object(stored))
			}
			s.Result(priceEvent(`"price_fils":1`), Skipped)

			s.Upsert("A", `"price_fils":5000,"discount_price_fils":4000`)
			gives(`"price_fils":5500`, `"price_fils":5500,"discount_price_fils":4000`)
			gives(`"discount_price_fils":null`, `"price_fils":5500,"discount_price_fils":null`)
			gives(`"discount_price_jod":"4.9"`, `"price_fils":5500,"discount_price_fils":4900`)
			gives(`"discount_price_fils":0`, `"discount_price_fils":0`)
			gives(`"price_usd":null,"discount_price_fils":1`, `"price_fils":5500`)
			gives(`"price_jod":null,"discount_price_jod":null`, `"price_fils":null,"discount_price_fils":null`)
			gives(`"price_fils":null,"price_jod":2`, `"price_fils":2000`)

			s.Result(priceEvent(""), `{"status":"skipped","reason":"~Nothing to change"}`)
			s.Result(priceEvent(`"discount_price_fils":2001`), `{"status":"applied","warnings":["~above the price"]}`)
			s.Result(priceEvent(`"discount_price_fils":0`), `{"status":"applied","warnings":["~free"]}`)
		},
	},
	{
		Name: "money is exact",
		Run: func(_ *testing.T, s *Shop) {
			for dinars, fils := range map[string]int{
				`"1.005"`:     1005,
				`1.005`:       1005,
				`"14.000000"`: 14000,
				`4.35`:        4350,
				`5`:           5000,
				`"0"`:         0,
				`1e-3`:        1,
			} {
				s.Upsert("A", `"price_jod":`+dinars)
				s.Read("A").Want(fmt.Sprintf(`{"price_fils":%d,"price_jod":"-"}`, fils))
			}

			s.Upsert("A", `"price_jod":"9.000","price_fils":7`)
			s.Result(UpsertEvent("A", `"price_jod":"1.2345"`), Refused("'price_jod' has more than 3 decimals"))
			s.Read("A").Want(`{"price_fils":7}`)
		},
	},
	{
		Name:     "a shop uses its own currency's code",
		Settings: `"currency":"SAR"`,
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"price_sar":"12.50"`)
			inDinars := Event("price.changed", `{"sku":"A","price_jod":"1"}`)
			s.Result(inDinars, Refused("'price_jod' is not in the shop's currency, SAR"))
			s.Read("A").Want(`{"price_fils":12500}`)
		},
	},
}
