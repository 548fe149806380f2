package hubtest

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// The strings that mean more than themselves in a pattern.
const (
	anyValue        = "*"
	absentKey       = "-"
	substringPrefix = "~"
)

// mismatch says where a JSON value first falls short of a pattern, or returns "". Reply.Want has the rules.
func mismatch(path string, want, got any) string {
	switch want := want.(type) {
	case map[string]any:
		return objectMismatch(path, want, got)
	case []any:
		return listMismatch(path, want, got)
	case string:
		if matchesWildcard(want, got) {
			return ""
		}
	}
	if want != got {
		return describeMismatch(path, want, got)
	}
	return ""
}

func objectMismatch(path string, want map[string]any, got any) string {
	object, ok := got.(map[string]any)
	if !ok {
		return describeMismatch(path, want, got)
	}
	for _, key := range slices.Sorted(maps.Keys(want)) {
		value, present := object[key]
		wantPresent := want[key] != absentKey
		if present != wantPresent {
			return fmt.Sprintf("%s.%s is present: %t", path, key, present)
		}
		if !present {
			continue
		}
		if wrong := mismatch(path+"."+key, want[key], value); wrong != "" {
			return wrong
		}
	}
	return ""
}

func listMismatch(path string, want []any, got any) string {
	list, ok := got.([]any)
	if !ok || len(list) != len(want) {
		return fmt.Sprintf("%s has %d items, want a list of %d", path, len(list), len(want))
	}
	for i := range want {
		if wrong := mismatch(path+"."+strconv.Itoa(i), want[i], list[i]); wrong != "" {
			return wrong
		}
	}
	return ""
}

func matchesWildcard(want string, got any) bool {
	if want == anyValue {
		return got != nil
	}
	part, wantsPart := strings.CutPrefix(want, substringPrefix)
	text, isText := got.(string)
	return wantsPart && isText && strings.Contains(text, part)
}

func describeMismatch(path string, want, got any) string {
	return fmt.Sprintf("%s is %#v, want %#v", path, got, want)
}
