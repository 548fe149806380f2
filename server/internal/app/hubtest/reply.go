package hubtest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
)

// rpcFailed is the Status of an RPC's error, which has only a code.
const rpcFailed = -1

// Reply is a reply from the hub, or a request from it.
type Reply struct {
	T      testing.TB
	Call   string
	Status int
	Header http.Header
	Body   string
}

// Want checks that the call succeeded, and that its JSON matches a pattern. An
// object in the pattern may leave keys out; a list must be as long. The string
// "*" matches anything but null, "~text" any string that holds the text, and
// "-" a key that is absent.
func (r *Reply) Want(pattern string) *Reply {
	r.T.Helper()
	if wrong := r.Differs(pattern); wrong != "" {
		r.T.Fatal(wrong)
	}
	return r
}

// OK checks only that the call succeeded.
func (r *Reply) OK() *Reply {
	r.T.Helper()
	if !r.succeeded() {
		r.T.Fatal(r.describe("it failed"))
	}
	return r
}

// Is checks the status as well as the pattern.
func (r *Reply) Is(status int, pattern string) *Reply {
	r.T.Helper()
	if r.Status != status {
		r.T.Fatal(r.describe(fmt.Sprint("want status ", status)))
	}
	if wrong := mismatch("", r.parse(pattern), r.parse(r.Body)); wrong != "" {
		r.T.Fatal(r.describe(wrong))
	}
	return r
}

// Differs says how the reply falls short of Want, or returns "".
func (r *Reply) Differs(pattern string) string {
	r.T.Helper()
	if !r.succeeded() {
		return r.describe("it failed")
	}
	if wrong := mismatch("", r.parse(pattern), r.parse(r.Body)); wrong != "" {
		return r.describe(wrong)
	}
	return ""
}

var statusOfCode = map[string]int{
	"invalid_argument":    http.StatusBadRequest,
	"unauthenticated":     http.StatusUnauthorized,
	"permission_denied":   http.StatusForbidden,
	"not_found":           http.StatusNotFound,
	"method_not_allowed":  http.StatusMethodNotAllowed,
	"already_exists":      http.StatusConflict,
	"failed_precondition": http.StatusConflict,
	"too_large":           http.StatusRequestEntityTooLarge,
	"resource_exhausted":  http.StatusTooManyRequests,
	"internal":            http.StatusInternalServerError,
	"unavailable":         http.StatusServiceUnavailable,
}

// Fails checks that the call was refused with a code, and a message that holds text.
func (r *Reply) Fails(code, text string) *Reply {
	r.T.Helper()
	status := statusOfCode[code]
	if r.Status == rpcFailed {
		status = rpcFailed
		if code == "too_large" {
			// RPC has no such code.
			code = "invalid_argument"
		}
	}
	pattern, err := json.Marshal(map[string]string{"code": code, "error": "~" + text})
	Must(r.T, err)
	return r.Is(status, string(pattern))
}

// WantHeader checks a header's value.
func (r *Reply) WantHeader(name, value string) *Reply {
	r.T.Helper()
	if got := r.Header.Get(name); got != value {
		r.T.Fatal(r.describe(fmt.Sprintf("%s is %q, want %q", name, got, value)))
	}
	return r
}

// Contains checks that the body holds the text, byte for byte.
func (r *Reply) Contains(text string) *Reply {
	r.T.Helper()
	if !strings.Contains(r.Body, text) {
		r.T.Fatal(r.describe(fmt.Sprintf("it lacks %q", text)))
	}
	return r
}

// Lacks checks that the body does not hold the text.
func (r *Reply) Lacks(text string) *Reply {
	r.T.Helper()
	if strings.Contains(r.Body, text) {
		r.T.Fatal(r.describe(fmt.Sprintf("it shows %q", text)))
	}
	return r
}

// At returns the value at a path such as "items.0.sku", or nil.
func (r *Reply) At(path string) any {
	r.T.Helper()
	value := r.parse(r.Body)
	for step := range strings.SplitSeq(path, ".") {
		if step != "" {
			value = child(value, step)
		}
	}
	return value
}

// child returns an object's member or a list's item, or nil.
func child(parent any, step string) any {
	switch parent := parent.(type) {
	case map[string]any:
		return parent[step]
	case []any:
		if index, err := strconv.Atoi(step); err == nil && index < len(parent) {
			return parent[index]
		}
	}
	return nil
}

// Text returns the string or number at a path, which must be there.
func (r *Reply) Text(path string) string {
	r.T.Helper()
	value := r.At(path)
	if value == nil {
		r.T.Fatal(r.describe("there is no " + path))
	}
	return fmt.Sprint(value)
}

// Each returns one key of every object in the list at a path.
func (r *Reply) Each(path, key string) []string {
	r.T.Helper()
	list, _ := r.OK().At(path).([]any)
	var values []string
	for _, item := range list {
		values = append(values, fmt.Sprint(item.(map[string]any)[key]))
	}
	return values
}

func (r *Reply) succeeded() bool { return r.Status/100 == 2 }

func (r *Reply) describe(wrong string) string {
	return fmt.Sprintf("%s: %s\ngot %d %.3000s", r.Call, wrong, r.Status, r.Body)
}

func (r *Reply) parse(text string) any {
	r.T.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var value any
	if err := decoder.Decode(&value); err != nil {
		r.T.Fatalf("%s: not JSON (%v): %.500s", r.Call, err, text)
	}
	return value
}
