package api

import (
	"cmp"
	"net/http"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// subscribers is the terms of a dialect's own routes: the roles that may subscribe, and read every order.
var subscribers = &jisrv1.Access{Roles: []jisrv1.Role{
	jisrv1.Role_ROLE_CONNECTOR,
	jisrv1.Role_ROLE_STOREFRONT,
	jisrv1.Role_ROLE_SUBSCRIBER,
	jisrv1.Role_ROLE_OWNER,
}}

// AdmitSubscriber returns the holder of the key in a dialect's signed request, if it may subscribe.
func (g *Guard) AdmitSubscriber(r *http.Request, key string) (*shop.Caller, error) {
	caller, err := g.ByKey(r, key)
	if err != nil {
		return nil, err
	}
	if err := checkRole(subscribers, caller.Role); err != nil {
		return nil, err
	}
	return caller, nil
}

// Foreign serves the routes of another product's API, behind the same guard.
type Foreign struct {
	*API
	Mux *http.ServeMux
	// KeyHeader is where that product's clients put their key.
	KeyHeader string
	// FormatError returns an error's status and body in that product's format.
	FormatError func(status int, f *fault.Error) (int, any)
}

// ForeignHandler returns the reply's status and its body, as a value to encode.
// A status of 0 says that it has written the reply itself.
type ForeignHandler func(w http.ResponseWriter, r *http.Request, caller *shop.Caller) (status int, body any, err error)

// Handle adds a route for the keys that may subscribe.
func (f Foreign) Handle(pattern string, handler ForeignHandler) {
	f.Mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		status, body, err := f.admitAndHandle(w, r, handler)
		if err != nil {
			f.writeError(w, r, err)
			return
		}
		writeForeignReply(w, status, body)
	})
}

// HandleNotFound answers every other request under these paths in the same format.
func (f Foreign) HandleNotFound(patterns ...string) {
	for _, pattern := range patterns {
		f.Handle(pattern, noForeignRoute)
	}
}

func noForeignRoute(_ http.ResponseWriter, r *http.Request, _ *shop.Caller) (int, any, error) {
	return 0, nil, fault.New(fault.NotFound, "There is no route %s %s.", r.Method, fault.Quote(r.URL.Path))
}

func (f Foreign) admitAndHandle(w http.ResponseWriter, r *http.Request, handler ForeignHandler) (int, any, error) {
	key := cmp.Or(r.Header.Get(f.KeyHeader), KeyOf(r))
	admitted, err := f.Guard.Admit(r, key, subscribers)
	if err != nil {
		return 0, nil, err
	}

	ctx := admitted.Context()
	caller, err := f.Shops.Enter(ctx, CallerOf(ctx), "")
	if err != nil {
		return 0, nil, err
	}
	return handler(w, admitted, caller)
}

func (f Foreign) writeError(w http.ResponseWriter, r *http.Request, err error) {
	refusal := PublicFault(r.Context(), f.Log, err)
	usualStatus := PrepareRefusal(w.Header(), refusal)
	status, body := f.FormatError(usualStatus, refusal)
	writeForeignReply(w, status, body)
}

func writeForeignReply(w http.ResponseWriter, status int, body any) {
	switch {
	case body != nil:
		WriteJSON(w, status, Encode(body))
	case status != 0:
		w.WriteHeader(status)
	}
}
