package keeta

import (
	"net/http"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// receive answers code 0 only once the message is durable.
func (s routes) receive(r *http.Request) error {
	body, err := api.ReadCapped(r, maxBodyBytes)
	if err != nil {
		return err
	}
	from, err := s.Channels.Find(r.Context(), r.PathValue("shop"), channel.Keeta)
	if err != nil {
		return err
	}

	if isHeartbeat(body) {
		return s.Guard.AdmitSigned(r.Context(), from.Caller, false) // The heartbeat has no signature.
	}

	// A push that is not genuine is counted too, against a limit of its own.
	refusal := checkSig(from, body)
	if err := s.Guard.AdmitSigned(r.Context(), from.Caller, refusal == nil); err != nil {
		return err
	}
	if refusal != nil {
		return refusal
	}

	_, err = s.Inbox.Receive(r.Context(), channel.Keeta, from, translate(from, body), body)
	return err
}

// isHeartbeat reports a short body that is empty or "{}", but for white space.
func isHeartbeat(body []byte) bool {
	if len(body) >= 64 {
		return false
	}
	compact := strings.Join(strings.Fields(string(body)), "")
	return compact == "" || compact == "{}"
}

func checkSig(from *channel.Channel, body []byte) error {
	var signed struct {
		Sig string `json:"sig"`
	}
	if err := api.DecodeJSON(body, &signed); err != nil {
		return err
	}
	// The URL is the registered one, never what the request says of itself.
	if !verify(signed.Sig, from.CallbackURL, body, from.Secret) {
		return fault.New(fault.Unauthenticated, "The 'sig' is wrong.")
	}
	return nil
}
