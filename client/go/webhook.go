package jisr

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// tolerance is how far a signed timestamp may be from the present.
const tolerance = 5 * time.Minute

// VerifyWebhook checks a request from the hub, given its body exactly as it came
// and the present time. It returns a *jisrv1.Webhook for the connector's
// requests, and a *jisrv1.Change for a native subscription's.
func VerifyWebhook(secret string, header http.Header, body []byte, now time.Time) (proto.Message, error) {
	if secret == "" || !signatureValid(secret, header, body, now) {
		return nil, inputError(ErrInvalidSignature, "the signature is missing, wrong or more than five minutes old")
	}

	event, ok := parseWebhook(body)
	if !ok {
		return nil, inputError(ErrInvalidArgument, "the body is not a webhook's JSON")
	}
	return event, nil
}

func parseWebhook(body []byte) (event proto.Message, ok bool) {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(body, &members); err != nil || members == nil {
		return nil, false
	}

	event = &jisrv1.Webhook{}
	if members["topic"] != nil {
		event = &jisrv1.Change{}
	}
	if err := unmarshalPlain(body, event); err != nil {
		return nil, false
	}
	return event, true
}

// signatureValid checks the Standard Webhooks signature if there is one, and otherwise X-Signature.
func signatureValid(secret string, header http.Header, body []byte, now time.Time) bool {
	if header.Get("Webhook-Signature") != "" {
		return standardSignatureValid(secret, header, body, now)
	}
	want := hex.AppendEncode(nil, digest([]byte(secret), "", body))
	return hmac.Equal([]byte(header.Get("X-Signature")), want)
}

func standardSignatureValid(secret string, header http.Header, body []byte, now time.Time) bool {
	timestamp := header.Get("Webhook-Timestamp")
	if !isRecent(timestamp, now) {
		return false
	}
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_"))
	if err != nil || len(key) == 0 {
		return false
	}

	prefix := header.Get("Webhook-Id") + "." + timestamp + "."
	want := base64.StdEncoding.AppendEncode([]byte("v1,"), digest(key, prefix, body))

	// While a secret is being rotated, there is a signature by each.
	for got := range strings.FieldsSeq(header.Get("Webhook-Signature")) {
		if hmac.Equal([]byte(got), want) {
			return true
		}
	}
	return false
}

func isRecent(timestamp string, now time.Time) bool {
	// Forty bits hold any real time, and cannot overflow time.Unix.
	seconds, err := strconv.ParseInt(timestamp, 10, 40)
	if err != nil {
		return false
	}
	age := now.Sub(time.Unix(seconds, 0))
	return age.Abs() <= tolerance
}

func digest(key []byte, prefix string, body []byte) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(prefix))
	mac.Write(body)
	return mac.Sum(nil)
}
