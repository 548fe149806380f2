package order_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var refundScenarios = []Scenario{
	{
		Name: "a refund of items with no amount is for their agreed prices",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			s.Upsert("GIFT", `"price_fils":0`)
			ref := s.Place("A", 1, `"delivery_fee_fils":500,"items":[
				{"sku":"A","qty":2,"agreed_price_fils":900},
				{"sku":"A","qty":3},
				{"sku":"GIFT","qty":1}
			]`)
			refund := func(id, items string) *Reply {
				return s.Owner.Post("/api/orders/"+ref+"/refunds", `{"refund_id":"`+id+`","items":[`+items+`]}`)
			}

			refund("a", `{"sku":"A","qty":1}`).Want(`{"refunds":[{"amount_fils":900}]}`)
			refund("b", `{"sku":"A","qty":3}`).Want(`{"refunds":[{},{"amount_fils":2800}]}`)
			refund("c", `{"sku":"GIFT","qty":1}`).Fails("invalid_argument", "nothing was charged")
			refund("c", `{"sku":"A","qty":5}`).Fails("failed_precondition", "left to refund")
		},
	},
}
