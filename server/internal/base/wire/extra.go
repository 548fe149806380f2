package wire

import (
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// Extra is a key that the message has no field for, or one whose null was passed over.
type Extra struct {
	// Parent is the path of the object that holds it: "" at the top, and in an
	// envelope's data.
	Parent string
	Key    string
	// Meant is the field whose name the key misspells, if there is one.
	Meant string
	// ClearedBy is the flag that an RPC must set to clear the field, if the key is one and is empty.
	ClearedBy string

	value jsontext.Value
}

// Path returns the key with its parents, such as "brand.logo".
func (e Extra) Path() string {
	return joinPath(e.Parent, e.Key)
}

// IgnoresUnknown reports whether a request has the ignore_unknown option.
func IgnoresUnknown(desc protoreflect.MessageDescriptor) bool {
	return formOf(desc).ignoreUnknown
}

// CheckExtras returns a fault for a request's first extra. If ignoreUnknown is set, it does
// so only for one that misspells a field or asks for a dry run.
func CheckExtras(extras []Extra, ignoreUnknown bool) error {
	for _, extra := range extras {
		if extra.ClearedBy != "" {
			continue
		}
		path := fault.Quote(extra.Path())
		if extra.Meant != "" {
			return fault.New(fault.Invalid, "%s is not a field of this request: write '%s'.", path, extra.Meant)
		}
		if !ignoreUnknown || asksForDryRun(extra.Key, strings.Trim(string(extra.value), `"`)) {
			return fault.New(fault.Invalid, "%s is not a field of this request.", path)
		}
	}
	return nil
}

// IsStray reports whether passing over a key loses nothing that its sender is likely to have
// meant for the message: it is no field in any spelling, and asks for no dry run.
func IsStray(desc protoreflect.MessageDescriptor, key, text string) bool {
	// "customer.name" and "items[0]" begin with a field.
	if end := strings.IndexAny(key, ".["); end >= 0 {
		key = key[:end]
	}
	return formOf(desc).rpc.meant(key) == "" && !asksForDryRun(key, text)
}

// asksForDryRun reports the one unknown key that is never harmless: its sender expects
// that nothing will change.
func asksForDryRun(key, text string) bool {
	if letters(key) != "dryrun" || text == "null" {
		return false
	}
	asked, ok := parseBool(text)
	return !ok || asked.Bool()
}
