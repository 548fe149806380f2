package api_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// Each of these worked in the first release, and says nothing that is lost.
func TestRequestsThatWorkedStillDo(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop(`"column_map":{"title_en":"Name"}`)
	s.Upsert("A", `"price_fils":5,"discount_price_fils":4`)
	rpc := func(c *Client, procedure, body string) *Reply {
		return c.WithHeader("Content-Type", "application/json").Post("/jisr.v1."+procedure, body)
	}

	const unsetDiscount = `{"events":[{"price_changed":{"sku":"A","price_fils":6,"discount_price_fils":null}}]}`
	rpc(s.Connector, "EventService/SendEvents", unsetDiscount).
		Want(`{"results":[{"status":"EVENT_STATUS_APPLIED","warnings":["~set 'clear_discount_price'"]}]}`)
	s.Read("A").Want(`{"price_fils":6,"discount_price_fils":4}`)

	rpc(s.Owner, "HoursService/UpdateHours", `{"timezone":"Asia/Amman","special":[]}`).OK()
	rpc(s.Owner, "ShopService/UpdateShop", `{"name":"New","column_map":{}}`).OK()
	s.Owner.Get(s.Admin).Want(`{"name":"New","column_map":{"title_en":"Name"}}`)

	s.Connector.Post(EventsPath+"?shop=store.example", UpsertEvent("B")).Want(`{"summary":{"applied":1}}`)
	inbox := s.Subscribe("", `["*"]`)
	s.Subscriber.Post(inbox+"/inbox/acknowledge?source=erp", `{"change_ids":["chg_1_1"]}`).OK()
	s.Subscriber.Post(inbox+"/resume?source=erp", "").OK()
}

func TestARefundsAmountInTheWrongUnitIsNotPassedOver(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	refunds := "/api/orders/" + s.Place("A", 1) + "/refunds"
	s.Owner.Post(refunds+"?amount_jod=0.5", `{"refund_id":"a"}`).Fails("invalid_argument", "amount_")
}
