package keeta

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// Keeta's codes for a refusal. Its ranges are published, but not the codes within them.
const (
	codeSignature = 115000100
	codeParameter = 115000200
	codeSystem    = 115000000
)

// reply is Keeta's answer to everything.
type reply struct {
	Code    int64          `json:"code"`
	Message string         `json:"message"`
	Data    dialect.Object `json:"data"`
}

func writeSuccess(w http.ResponseWriter, data dialect.Object) {
	if data == nil {
		data = dialect.Object{}
	}
	api.WriteJSON(w, http.StatusOK, api.Encode(reply{Message: "success", Data: data}))
}

// writeError answers with HTTP 200, since the code tells the outcome, unless the hub
// itself has failed, a limit was reached or there is no such channel.
func writeError(w http.ResponseWriter, r *http.Request, log *slog.Logger, err error) {
	f := api.PublicFault(r.Context(), log, err)
	status := http.StatusOK
	answer := reply{Code: codeParameter, Message: f.Message, Data: dialect.Object{}}

	switch f.Code {
	case fault.Unauthenticated:
		answer.Code = codeSignature
	case fault.TooLarge, fault.NotFound:
		status = api.PrepareRefusal(w.Header(), f)
	case fault.RateLimited, fault.Unavailable, fault.Internal:
		status = api.PrepareRefusal(w.Header(), f)
		answer.Code = codeSystem
	}
	api.WriteJSON(w, status, api.Encode(answer))
}

// Acknowledged returns an error unless a reply has the code 0.
func Acknowledged(status int, body []byte) error {
	if err := outbox.Accept2xx(status, body); err != nil {
		return err
	}

	var answer struct {
		Code *json.Number `json:"code"`
	}
	err := json.Unmarshal(body, &answer)
	if err != nil || answer.Code == nil {
		return errors.New(`the reply has no "code"`)
	}
	if *answer.Code != "0" {
		return fmt.Errorf("the reply has code %.20s", answer.Code.String())
	}
	return nil
}
