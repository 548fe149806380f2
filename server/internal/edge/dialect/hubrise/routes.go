package hubrise

import (
	"net/http"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

type routes struct{ api.Foreign }

// Mount adds /v1/callback, and the reads that its events send a client to. Every
// reply is 200 with JSON, since the official client parses even a DELETE's.
func Mount(mux *http.ServeMux, a *api.API) {
	s := routes{Foreign: api.Foreign{API: a, Mux: mux, KeyHeader: "X-Access-Token", FormatError: errorReply}}

	s.Handle("GET /v1/callback", s.getCallback)
	s.Handle("POST /v1/callback", s.setCallback)
	s.Handle("DELETE /v1/callback", s.deleteCallback)
	s.Handle("GET /v1/callback/events", s.listEvents)
	s.Handle("GET /v1/callback/events/{id}", s.getEvent)
	s.Handle("DELETE /v1/callback/events/{id}", s.deleteEvent)

	s.Handle("GET /v1/catalogs/{catalog}", ownShopOnly(s.getCatalog))
	s.Handle("GET /v1/customer_lists/{list}/customers/{id}", ownShopOnly(s.getCustomer))
	for _, location := range []string{"location", "locations/{location}"} {
		s.Handle("GET /v1/"+location, ownShopOnly(s.getLocation))
		s.Handle("GET /v1/"+location+"/catalogs", ownShopOnly(s.listCatalogs))
		s.Handle("GET /v1/"+location+"/orders/{id}", ownShopOnly(s.getOrder))
		s.Handle("GET /v1/catalogs/{catalog}/"+location+"/inventory", ownShopOnly(s.getInventory))
	}

	s.HandleNotFound("/v1/")
}

// ownShopOnly refuses a path that names another shop's location, catalog or customer list.
func ownShopOnly(next api.ForeignHandler) api.ForeignHandler {
	return func(w http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
		for _, name := range []string{"location", "catalog", "list"} {
			if id := r.PathValue(name); id != "" && id != caller.Shop.GetPublicKey() {
				return 0, nil, fault.New(fault.NotFound, "There is no %s %s.", name, fault.Quote(id))
			}
		}
		return next(w, r, caller)
	}
}

func errorReply(status int, f *fault.Error) (int, any) {
	if status == http.StatusBadRequest {
		status = http.StatusUnprocessableEntity
	}
	details := []dialect.Object{}
	if f.Field != "" {
		details = append(details, dialect.Object{"field": f.Field, "message": f.Message})
	}
	return status, dialect.Object{"error_type": errorType(status), "message": f.Message, "errors": details}
}

func errorType(status int) string {
	switch status {
	case http.StatusUnauthorized:
		return "unauthorized"
	case http.StatusForbidden:
		return "forbidden"
	case http.StatusNotFound:
		return "not_found"
	case http.StatusTooManyRequests:
		return "too_many_requests"
	case http.StatusInternalServerError, http.StatusServiceUnavailable:
		return "internal_error"
	}
	return "unprocessable_entity"
}
