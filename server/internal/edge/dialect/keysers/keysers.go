// Package keysers receives a quote bot's signed events, in the format of the
// Keysers webhook contract.
package keysers

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

const maxBodyBytes = 1 << 20

// Translator reads the bot's events for the inbox.
var Translator = inbox.Translator{
	Translate: func(from *channel.Channel, body []byte) inbox.Message { return translate(from, body).Message },
	Show: func(body []byte) []byte {
		if wire.CheckSyntax(body) != nil {
			return []byte("(not JSON, so it cannot be shown without its OCR fields)")
		}
		return withoutOCR(bytes.TrimSpace(body))
	},
}

// Mount adds the bot's one route, which takes both of its events.
func Mount(mux *http.ServeMux, a *api.API) {
	mux.HandleFunc("POST /keysers/{shop}/api/webhooks/quote-accepted", func(w http.ResponseWriter, r *http.Request) {
		status, body, err := receive(a, r)
		if err != nil {
			f := api.Report(r.Context(), a.Log, err)
			status, body = refuse(api.StatusOf(w.Header(), f), f, err)
		}
		api.WriteJSON(w, status, api.Encode(body))
	})
}

var errSignature = fault.New(fault.Unauthenticated, "Unauthorized - Invalid signature")

func equal(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(x[:], y[:]) == 1
}

// genuine takes the legacy key only for a legacy body.
func genuine(from *channel.Channel, r *http.Request, body []byte) bool {
	if signature := r.Header.Get("X-Webhook-Signature"); signature != "" {
		return equal(strings.ToLower(signature), "sha256="+sign.Hex(from.Secret, body))
	}
	return equal(r.Header.Get("X-Api-Key"), from.LegacyAPIKey) && isLegacy(from, body)
}

func receive(a *api.API, r *http.Request) (int, dialect.Object, error) {
	body, err := api.ReadCapped(r, maxBodyBytes)
	if err != nil {
		return 0, nil, err
	}
	from, err := a.Channels.Find(r.Context(), r.PathValue("shop"), channel.Keysers)
	if fault.Is(err, fault.NotFound) {
		err = errSignature
	}
	if err != nil {
		return 0, nil, err
	}
	signed := genuine(from, r, body)
	if err := a.Guard.AdmitSigned(r.Context(), from.Caller, signed); err != nil && signed {
		// The bot retries only a server error, and would drop the quote on a 429.
		later := *fault.Of(err)
		later.Code = fault.Unavailable
		return 0, nil, &later
	} else if !signed {
		return 0, nil, cmp.Or(err, errSignature)
	}
	e := translate(from, body)
	result, err := a.Inbox.Receive(r.Context(), channel.Keysers, from, e.Message, body)
	reply := dialect.Object{"success": true, "eventId": cmp.Or(e.givenID, result.GetEventId())}
	switch {
	case err != nil:
		return 0, nil, err
	case result.GetStatus() == jisrv1.EventStatus_EVENT_STATUS_DUPLICATE:
		reply["message"], reply["duplicate"] = "Event already processed", true
		return http.StatusOK, reply, nil
	case e.quote.GetStatus() == jisrv1.QuoteStatus_QUOTE_STATUS_DECLINED:
		reply["message"], reply["purchaseId"] = "The decline was recorded.", nil
	default:
		reply["message"], reply["purchaseId"] = "The purchase is pending review.", fmt.Sprint(e.quote.GetId())
	}
	reply["itemCount"] = len(e.quote.GetItems())
	return http.StatusCreated, reply, nil
}

func refuse(status int, f *fault.Error, err error) (int, dialect.Object) {
	body := dialect.Object{"error": f.Message}
	if status == http.StatusBadRequest {
		body["details"] = []detail{{f.Field, f.Message}}
	}
	if found, ok := errors.AsType[*problems](err); ok {
		if body["details"] = found.details; found.version != nil {
			body["version"], body["supported"] = *found.version, []string{version}
		}
	}
	// The contract knows one server error, which the bot retries.
	return min(status, http.StatusInternalServerError), body
}

// withoutOCR returns valid JSON without the members whose names start with "ocr".
func withoutOCR(value jsontext.Value) []byte {
	switch value.Kind() {
	case '{':
		object := []byte("{}")
		for key, member := range wire.Members(value) {
			if !strings.HasPrefix(strings.ToLower(key), "ocr") {
				object = wire.AppendMember(object, key, withoutOCR(member))
			}
		}
		return object
	case '[':
		var elements [][]byte
		for element := range wire.Elements(value) {
			elements = append(elements, withoutOCR(element))
		}
		return slices.Concat([]byte("["), bytes.Join(elements, []byte(",")), []byte("]"))
	}
	return value
}
