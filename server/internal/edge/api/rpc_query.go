package api

import (
	"net/http"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// connectParameters are those in which Connect's GET carries a call.
var connectParameters = []string{"connect", "encoding", "message", "base64", "compression"}

// checkRPCQuery refuses what an RPC's URL says beside its message, since Connect would not
// read it. Any read passes over a stray parameter, such as one that defeats a cache.
func checkRPCQuery(r *http.Request, method *Method) error {
	if r.URL.RawQuery == "" {
		return nil
	}

	var others, seen []string
	for pair := range strings.SplitSeq(r.URL.RawQuery, "&") {
		key, _, _ := strings.Cut(pair, "=")
		switch {
		case pair == "":
		case r.Method != http.MethodGet || !slices.Contains(connectParameters, key):
			others = append(others, pair)
		case slices.Contains(seen, key):
			return fault.Field(key, "is given twice.")
		default:
			seen = append(seen, key)
		}
	}

	rest := strings.Join(others, "&")
	if isLenientWrite(method) || isRead(method) {
		rest = withoutStrays(rest, method)
	}
	if rest == "" {
		return nil
	}
	first, _, _ := strings.Cut(rest, "=")
	return fault.New(fault.Invalid,
		"%s is not a parameter: an RPC takes its fields in its message.", fault.Quote(first))
}
