// Package keeta speaks Keeta's webhooks both ways: it sends them to subscribers,
// and receives them as a channel.
package keeta

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// Sig signs a JSON object: the SHA-256 of the URL, "?", its members but sig as
// key=value in key order, and the secret. A string loses its quotes, and any other
// value is compact JSON as it was written.
func Sig(url string, object []byte, secret string) string {
	values := map[string]string{}
	for key, value := range wire.Members(object) {
		text, ok := wire.Text(value)
		if !ok {
			text = wire.Compact(value)
		}
		values[key] = text
	}
	delete(values, "sig")
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(values)) {
		pairs = append(pairs, key+"="+values[key])
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(url+"?"+strings.Join(pairs, "&")+secret)))
}

// Signed returns the object with its sig.
func Signed(url string, object []byte, secret string) []byte {
	return wire.AppendMember(slices.Clone(object), "sig", wire.Quote(Sig(url, object, secret)))
}

func verify(given, url string, object []byte, secret string) bool {
	return subtle.ConstantTimeCompare([]byte(strings.ToLower(given)), []byte(Sig(url, object, secret))) == 1
}

// Keeta's codes for a refusal. Its ranges are published, but not the codes within them.
const (
	codeSignature = 115000100
	codeParameter = 115000200
	codeSystem    = 115000000
)

// reply is Keeta's answer to everything.
type reply struct {
	Code    int64  `json:"code"`
	Message string `json:"message"`
	Data    any    `json:"data"`
}

// respond answers with HTTP 200, since the code tells the outcome, unless the hub
// itself has failed or a limit was reached.
func respond(w http.ResponseWriter, r *http.Request, log *slog.Logger, data dialect.Object, err error) {
	if data == nil {
		data = dialect.Object{}
	}
	status, answer := http.StatusOK, reply{Message: "success", Data: data}
	if err != nil {
		f := api.Report(r.Context(), log, err)
		switch answer.Message, answer.Code = f.Message, codeParameter; f.Code {
		case fault.Unauthenticated:
			answer.Code = codeSignature
		case fault.TooLarge, fault.NotFound:
			status = api.StatusOf(w.Header(), f)
		case fault.RateLimited, fault.Unavailable, fault.Internal:
			status, answer.Code = api.StatusOf(w.Header(), f), codeSystem
		default:
		}
	}
	api.WriteJSON(w, status, api.Encode(answer))
}

// Acknowledged returns an error unless a reply has the code 0.
func Acknowledged(status int, body []byte) error {
	var answer struct {
		Code *json.Number `json:"code"`
	}
	if err := outbox.Accept2xx(status, body); err != nil {
		return err
	}
	if json.Unmarshal(body, &answer) != nil || answer.Code == nil {
		return errors.New(`the reply has no "code"`)
	}
	if *answer.Code != "0" {
		return fmt.Errorf("the reply has code %.20s", answer.Code.String())
	}
	return nil
}

// number is an integer, which Keeta writes with or without quotes.
type number int64

func (n *number) UnmarshalJSON(data []byte) error {
	text := strings.Trim(string(data), `"`)
	if text == "null" || text == "" {
		return nil
	}
	value, err := strconv.ParseInt(text, 10, 64)
	if *n = number(value); err != nil {
		return &json.UnmarshalTypeError{Value: "value, which is no whole number", Type: reflect.TypeFor[int64]()}
	}
	return nil
}
