package api_test

import (
	"net/http"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestAnInternalErrorIsLoggedNotShownAndLeavesNothing(t *testing.T) {
	t.Parallel()
	h := Start(t)
	event := Event("product.upserted", Product("A"), `"event_id":"e1"`)
	for _, protocol := range Protocols {
		s := NewShop(h.Operator(t, protocol), "")

		mend := h.Break("INSERT ON events", "TRUE")
		s.Send(event).Fails("internal", "safe to try again").Lacks("injected")
		Equal(t, "the cause is logged", strings.Contains(h.Log(), "injected"), true)
		s.Read("A").Fails("not_found", "")

		mend()
		s.Result(event, Applied)
	}
}

func TestRoutesAnswerMistakesInJSON(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Connector.Get(EventsPath).Fails("method_not_allowed", "takes POST").WantHeader("Allow", http.MethodPost)
	s.Connector.Get("/api/nothing").Fails("not_found", "/api/nothing")
	s.Connector.Get("/nothing").Fails("not_found", "/nothing")

	s.Connector.Get(BulkPath+"/abc").Fails("invalid_argument", "'batch_id'")
	s.Connector.Get("/api/products?skuu=A").Fails("invalid_argument", `"skuu" is not a parameter`)
	s.Connector.Get("/api/products?page_size=1001").Fails("invalid_argument", "'page_size'")
	s.Connector.Get("/api/products?page_token=zzz").Fails("invalid_argument", "'page_token'")
	s.Connector.Get("/api/products?sku=%ff").Fails("invalid_argument", "'sku'")
	s.Connector.Get("/api/orders?status=lost").Fails("invalid_argument", "'status' must be one of")

	s.Storefront.Post("/api/orders", Order("A", 1, `"requestId":"r"`)).Fails("invalid_argument", "write 'request_id'")
	s.Owner.Post(s.Admin+"/integration", `{"rotateKey":true}`).Fails("invalid_argument", `"rotateKey" is not a field`)

	// These are no mistakes.
	s.Anyone().WithHeader("Authorization", "Bearer "+s.Connector.Key).Get("/api/products").OK()
	s.Anyone().Get("/healthz").OK()
	s.Anyone().Get("/readyz").OK()
}
