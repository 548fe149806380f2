package hubtest

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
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
	if r.Status/100 != 2 {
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
	if wrong := differ("", r.parse(pattern), r.parse(r.Body)); wrong != "" {
		r.T.Fatal(r.describe(wrong))
	}
	return r
}

// Differs says how the reply falls short of Want, or returns "".
func (r *Reply) Differs(pattern string) string {
	r.T.Helper()
	if r.Status/100 != 2 {
		return r.describe("it failed")
	}
	if wrong := differ("", r.parse(pattern), r.parse(r.Body)); wrong != "" {
		return r.describe(wrong)
	}
	return ""
}

var statuses = map[string]int{
	"invalid_argument": 400, "unauthenticated": 401, "permission_denied": 403, "not_found": 404, "method_not_allowed": 405,
	"already_exists": 409, "failed_precondition": 409, "too_large": 413, "resource_exhausted": 429, "internal": 500, "unavailable": 503,
}

// Fails checks that the call was refused with a code, and a message that holds text.
func (r *Reply) Fails(code, text string) *Reply {
	r.T.Helper()
	status := statuses[code]
	if r.Status == rpcFailed {
		if status = rpcFailed; code == "too_large" {
			code = "invalid_argument"
		}
	}
	pattern, _ := json.Marshal(map[string]string{"code": code, "error": "~" + text})
	return r.Is(status, string(pattern))
}

// At returns the value at a path such as "items.0.sku", or nil.
func (r *Reply) At(path string) any {
	r.T.Helper()
	value := r.parse(r.Body)
	for step := range strings.FieldsFuncSeq(path, func(c rune) bool { return c == '.' }) {
		list, isList := value.([]any)
		object, _ := value.(map[string]any)
		if index, err := strconv.Atoi(step); err == nil && isList && index < len(list) {
			value = list[index]
		} else {
			value = object[step]
		}
	}
	return value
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
func (r *Reply) Each(path, key string) (values []string) {
	r.T.Helper()
	list, _ := r.OK().At(path).([]any)
	for _, item := range list {
		values = append(values, fmt.Sprint(item.(map[string]any)[key]))
	}
	return values
}

func (r *Reply) describe(wrong string) string {
	return fmt.Sprintf("%s: %s\ngot %d %.3000s", r.Call, wrong, r.Status, r.Body)
}

func (r *Reply) parse(text string) (value any) {
	r.T.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		r.T.Fatalf("%s: not JSON (%v): %.500s", r.Call, err, text)
	}
	return value
}

func differ(path string, want, got any) string {
	wrong := fmt.Sprintf("%s is %#v, want %#v", path, got, want)
	switch want := want.(type) {
	case map[string]any:
		object, ok := got.(map[string]any)
		if !ok {
			return wrong
		}
		for _, key := range slices.Sorted(maps.Keys(want)) {
			value, present := object[key]
			if absent := want[key] == "-"; absent == present {
				return fmt.Sprintf("%s.%s is present: %t", path, key, present)
			}
			if wrong := differ(path+"."+key, want[key], value); present && wrong != "" {
				return wrong
			}
		}
		return ""
	case []any:
		list, ok := got.([]any)
		if !ok || len(list) != len(want) {
			return fmt.Sprintf("%s has %d items, want a list of %d", path, len(list), len(want))
		}
		for i := range want {
			if wrong := differ(path+"."+strconv.Itoa(i), want[i], list[i]); wrong != "" {
				return wrong
			}
		}
		return ""
	case string:
		text, isText := got.(string)
		if want == "*" && got != nil || isText && strings.HasPrefix(want, "~") && strings.Contains(text, want[1:]) {
			return ""
		}
	}
	if want != got {
		return wrong
	}
	return ""
}

// Equal checks a value in one line.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if g, w := fmt.Sprintf("%q", fmt.Sprint(got)), fmt.Sprintf("%q", fmt.Sprint(want)); g != w {
		t.Fatalf("%s is %s, want %s", what, g, w)
	}
}
