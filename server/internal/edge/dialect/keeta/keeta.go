// Package keeta speaks Keeta's webhooks both ways.
//
// As a dialect, the hub stands where Keeta would. A subscriber says where each event
// goes (seturl.go), and is sent the hub's changes (sender.go, messages.go).
//
// As a channel, the hub is Keeta's receiver. It tells Keeta its URL (register.go), and
// translates each push for the inbox (receiver.go, and the translate files).
//
// Either way, a push is a signed envelope whose "message" is a JSON object, as text:
//
//	{"eventId":1002,"appId":1,"shopId":2,"messageId":"3","message":"{\"orderViewId\":4}","timestamp":5,"sig":"…"}
package keeta

import (
	"net/http"

	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

const (
	// SetURLPath is the route that says where one event goes.
	SetURLPath = "/api/open/base/callback/url/set"

	maxBodyBytes = 1 << 20
)

type routes struct {
	*api.API
	publicURL string
}

// Mount adds Keeta's routes. publicURL is "" unless the hub is behind a proxy.
func Mount(mux *http.ServeMux, a *api.API, publicURL string) {
	s := routes{API: a, publicURL: publicURL}
	mux.HandleFunc(SetURLPath, func(w http.ResponseWriter, r *http.Request) {
		data, err := s.setURL(r)
		if err != nil {
			writeError(w, r, a.Log, err)
			return
		}
		writeSuccess(w, data)
	})
	mux.HandleFunc("POST /keeta/{shop}/webhook", func(w http.ResponseWriter, r *http.Request) {
		if err := s.receive(r); err != nil {
			writeError(w, r, a.Log, err)
			return
		}
		writeSuccess(w, nil)
	})
}
