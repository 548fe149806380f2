// Package keysers receives a quote bot's signed events, in the format of the
// Keysers webhook contract.
//
// A body is an envelope around a payload. In the legacy format it is the bare
// payload, and comes with a key in place of a signature.
package keysers

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

const maxBodyBytes = 1 << 20

var errSignature = fault.New(fault.Unauthenticated, "Unauthorized - Invalid signature")

// Translator reads the bot's events for the inbox.
var Translator = inbox.Translator{
	Translate: func(from *channel.Channel, body []byte) inbox.Message {
		return translate(from, body).message
	},
	Show:    redact,
	DataKey: "payload",
}

type reply struct {
	status int
	body   dialect.Object
}

// Mount adds the bot's one route, which takes both of its events.
func Mount(mux *http.ServeMux, a *api.API) {
	mux.HandleFunc("POST /keysers/{shop}/api/webhooks/quote-accepted", func(w http.ResponseWriter, r *http.Request) {
		answer, err := receive(a, r)
		if err != nil {
			shown := api.PublicFault(r.Context(), a.Log, err)
			answer = errorReply(api.PrepareRefusal(w.Header(), shown), shown, err)
		}
		api.WriteJSON(w, answer.status, api.Encode(answer.body))
	})
}

func receive(a *api.API, r *http.Request) (reply, error) {
	body, err := api.ReadCapped(r, maxBodyBytes)
	if err != nil {
		return reply{}, err
	}
	from, err := authenticate(a, r, body)
	if err != nil {
		return reply{}, err
	}

	e := translate(from, body)
	result, err := a.Inbox.Receive(r.Context(), channel.Keysers, from, e.message, body)
	if err != nil {
		return reply{}, err
	}
	return successReply(e, result), nil
}

// authenticate returns the channel that signed the request, and counts the request against its rate limit.
func authenticate(a *api.API, r *http.Request, body []byte) (*channel.Channel, error) {
	from, err := a.Channels.Find(r.Context(), r.PathValue("shop"), channel.Keysers)
	if fault.Is(err, fault.NotFound) {
		return nil, errSignature
	}
	if err != nil {
		return nil, err
	}

	genuine := isGenuine(from, r, body)
	if err := a.Guard.AdmitSigned(r.Context(), from.Caller, genuine); err != nil {
		if !genuine {
			return nil, err
		}
		// The bot retries only a server error, and would drop the quote on a 429.
		retryable := *fault.Of(err)
		retryable.Code = fault.Unavailable
		return nil, &retryable
	}
	if !genuine {
		return nil, errSignature
	}
	return from, nil
}

// isGenuine takes the legacy key only for a legacy body.
func isGenuine(from *channel.Channel, r *http.Request, body []byte) bool {
	if signature := r.Header.Get("X-Webhook-Signature"); signature != "" {
		return constantTimeEqual(strings.ToLower(signature), "sha256="+sign.Hex(from.Secret, body))
	}
	return constantTimeEqual(r.Header.Get("X-Api-Key"), from.LegacyAPIKey) && isLegacy(from, body)
}

// constantTimeEqual compares hashes, so that the time does not tell the length either.
func constantTimeEqual(a, b string) bool {
	hashA := sha256.Sum256([]byte(a))
	hashB := sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(hashA[:], hashB[:]) == 1
}

func successReply(e event, result *jisrv1.EventResult) reply {
	body := dialect.Object{"success": true, "eventId": cmp.Or(e.givenID, result.GetEventId())}
	if result.GetStatus() == jisrv1.EventStatus_EVENT_STATUS_DUPLICATE {
		body["message"] = "Event already processed"
		body["duplicate"] = true
		return reply{status: http.StatusOK, body: body}
	}

	body["itemCount"] = len(e.quote.GetItems())
	if e.quote.GetStatus() == jisrv1.QuoteStatus_QUOTE_STATUS_DECLINED {
		body["message"] = "The decline was recorded."
		body["purchaseId"] = nil
	} else {
		body["message"] = "The purchase is pending review."
		body["purchaseId"] = fmt.Sprint(e.quote.GetId())
	}
	return reply{status: http.StatusCreated, body: body}
}

// errorReply takes err beside the fault that is shown for it, since only err has the list of problems.
func errorReply(status int, shown *fault.Error, err error) reply {
	body := dialect.Object{"error": shown.Message}
	if status == http.StatusBadRequest {
		body["details"] = []detail{{Path: shown.Field, Message: shown.Message}}
	}
	if found, ok := errors.AsType[*problems](err); ok {
		body["details"] = found.details
		if found.unsupportedVersion != "" {
			body["version"] = found.unsupportedVersion
			body["supported"] = []string{supportedVersion}
		}
	}
	// The contract knows one server error, which the bot retries.
	return reply{status: min(status, http.StatusInternalServerError), body: body}
}
