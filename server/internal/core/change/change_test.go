package change_test

import (
	"fmt"
	"sync"
	"testing"

	"connectrpc.com/connect"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var changeScenarios = []Scenario{
	{
		Name: "every topic has a cause, and nothing else is logged",
		Run: func(t *testing.T, s *Shop) {
			next := s.Subscriber.Feed("")
			for i, each := range Causes(s) {
				each.Do()
				Equal(t, fmt.Sprint("the topics of cause ", i), Topics(next()), each.Native)
			}
		},
	},
	{
		Name: "a change has both states and its author, who is not told",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			others, own, all := s.Subscriber.Feed(""), s.Connector.Feed(""), s.Connector.Feed("&include_own=true&topics=stock.*")
			s.Upsert("A", `"title_en":"Jam","stock_qty":4`)
			others().Want(`{"changes":[
			{"topic":"product.updated","actor":{"role":"connector"},"shop":"` + s.Key + `","sequence":3,
				"previous":{"product":{"title_en":"Tea","price_fils":1000}},"current":{"product":{"title_en":"Jam","price_fils":null}}},
			{"topic":"stock.changed","previous":{"stock":{"stock_qty":10}},"current":{"stock":{"sku":"A","stock_qty":4}}}]}`)
			own().Want(`{"changes":[]}`)
			all().Want(`{"changes":[{"topic":"stock.changed"}]}`)
			NewShop(s.Operator, "").Owner.Get("/api/changes").Want(`{"changes":[]}`)
			s.Subscriber.Get("/api/changes?topics=orders").Fails("invalid_argument", "Choose from product.created")
			s.Subscriber.Get("/api/changes?cursor=x").Fails("invalid_argument", "'cursor'")
			token := s.Subscriber.Get("/api/changes?page_size=3").Want(`{"changes":[{},{},{}]}`).Text("next_page_token")
			s.Subscriber.Get("/api/changes?cursor=" + token).Want(`{"changes":[{"sequence":4}],"next_page_token":""}`)
		},
	},
	{
		Name:     "a storefront's changes show no more than its reads",
		Settings: `"surfaced_metadata_keys":["origin"]`,
		Run: func(_ *testing.T, s *Shop) {
			next := s.Storefront.Feed("")
			s.Upsert("hidden", Stocked, `"is_active":false`)
			s.Upsert("A", `"metadata":{"origin":"Salt","cost":1}`)
			s.Upsert("A", `"title_en":"Secret","is_active":false`)
			next().Want(`{"changes":[{"current":{"product":{"metadata":{"origin":"Salt","cost":"-"}}}},
			{"topic":"product.deleted","previous":{"product":{"metadata":{"cost":"-"}}},"current":{"product":{"sku":"A","title_en":""}}}]}`)
		},
	},
}

func TestAStreamResumesWithNoGapAndEndsWithItsKey(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	watch := func(cursor string) *connect.ServerStreamForClient[jisrv1.WatchChangesResponse] {
		stream, err := jisr.New(jisr.Config{URL: h.URL, Key: s.Subscriber.Key}).Changes.WatchChanges(t.Context(), &jisrv1.WatchChangesRequest{Cursor: cursor})
		Must(t, err)
		t.Cleanup(func() { _ = stream.Close() })
		return stream
	}
	stream := watch("")
	Equal(t, "the first message is a cursor", stream.Receive() && stream.Msg().GetChange() == nil, true)
	cursor := stream.Msg().GetCursor()
	var writers sync.WaitGroup
	for writer := range 4 {
		writers.Go(func() {
			for i := range 50 {
				s.Upsert(fmt.Sprint(writer, "-", i))
			}
		})
	}
	for sequence := int64(1); sequence <= 200; {
		Equal(t, "the stream is open", stream.Receive(), true)
		if cursor = stream.Msg().GetCursor(); stream.Msg().GetChange() != nil {
			Equal(t, "the sequence", stream.Msg().GetChange().GetSequence(), sequence)
			if sequence++; sequence%30 == 0 {
				stream = watch(cursor)
			}
		}
	}
	writers.Wait()

	h.Stop()
	Equal(t, "a stream at shutdown", []any{stream.Receive(), connect.CodeOf(stream.Err())}, []any{false, connect.CodeUnavailable})
	h.Resume()
	stream = watch(cursor)
	Equal(t, "the stream is open", stream.Receive(), true)
	s.Owner.Delete(s.Admin + "/connections/" + s.Owner.Get(s.Admin+"/connections").Text("connections.2.id")).OK()
	s.Upsert("after")
	Equal(t, "a revoked key's stream", []any{stream.Receive(), connect.CodeOf(stream.Err())}, []any{false, connect.CodeUnauthenticated})
}
