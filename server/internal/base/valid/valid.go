// Package valid holds the checks that input meets on every path into the hub.
package valid

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"buf.build/go/protovalidate"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// MaxDepth is how deeply JSON and XML may nest.
const MaxDepth = 64

// Check returns a fault for the first field that breaks a limit in its proto,
// or holds text that no database can store.
func Check(msg proto.Message) error {
	err := protovalidate.Validate(msg, protovalidate.WithFailFast())
	if broken, ok := errors.AsType[*protovalidate.ValidationError](err); ok {
		violation := broken.Violations[0].Proto
		path := protovalidate.FieldPathString(violation.GetField())
		message := strings.TrimPrefix(violation.GetMessage(), "value ")
		return fault.Field(keyOf(path), "%s.", message)
	}
	if err != nil {
		return fmt.Errorf("validate %T: %w", msg, err)
	}

	if path := unstorablePath(msg.ProtoReflect()); path != "" {
		return fault.Field(keyOf(path), "must be UTF-8 text with no NUL character.")
	}
	return nil
}

// keyOf names a raw JSON field as the contract does.
func keyOf(path string) string { return strings.TrimSuffix(path, "_json") }

// Storable reports whether both database engines can hold the text.
func Storable(text string) bool {
	return utf8.ValidString(text) && !strings.Contains(text, "\x00")
}

// unstorablePath returns the path of a field whose text is not Storable, or "".
func unstorablePath(msg protoreflect.Message) string {
	var path string
	msg.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch {
		case field.IsMap():
			path = unstorableInMap(field, value.Map())
		case field.IsList():
			path = unstorableInList(field, value.List())
		default:
			path = unstorableInValue(field, field.Kind(), value)
		}
		return path == ""
	})
	return path
}

func unstorableInMap(field protoreflect.FieldDescriptor, entries protoreflect.Map) string {
	var path string
	entries.Range(func(key protoreflect.MapKey, value protoreflect.Value) bool {
		inKey := unstorableInValue(field, field.MapKey().Kind(), key.Value())
		inValue := unstorableInValue(field, field.MapValue().Kind(), value)
		path = cmp.Or(inValue, inKey)
		return path == ""
	})
	return path
}

// unstorableInList returns the path in the last item that has one.
func unstorableInList(field protoreflect.FieldDescriptor, list protoreflect.List) string {
	var path string
	for i := range list.Len() {
		if inItem := unstorableInValue(field, field.Kind(), list.Get(i)); inItem != "" {
			path = inItem
		}
	}
	return path
}

// unstorableInValue looks at a single value of a field: its own, or one of its list or map.
func unstorableInValue(field protoreflect.FieldDescriptor, kind protoreflect.Kind, value protoreflect.Value) string {
	switch kind {
	case protoreflect.StringKind:
		if !Storable(value.String()) {
			return string(field.Name())
		}
	case protoreflect.MessageKind:
		if inner := unstorablePath(value.Message()); inner != "" {
			return string(field.Name()) + "." + inner
		}
	}
	return ""
}

// Identifier drops what cannot be seen: surrounding spaces, and the direction
// marks that right-to-left editors put anywhere in a value.
func Identifier(text string) string {
	return strings.TrimSpace(strings.Map(dropInvisible, text))
}

func dropInvisible(r rune) rune {
	const (
		arabicLetterMark = '\u061c'
		zeroWidthSpace   = '\u200b'
		byteOrderMark    = '\ufeff'
	)

	// That mark is the lowest of them all, so most text needs no table.
	if r < arabicLetterMark {
		return r
	}
	if unicode.Is(unicode.Bidi_Control, r) || r == zeroWidthSpace || r == byteOrderMark {
		return -1
	}
	return r
}

// Blank reports whether text has nothing to see.
func Blank(text string) bool { return Identifier(text) == "" }

// Required returns the fault for a text field that is missing or blank.
func Required(field string) error {
	return fault.Field(field, "is required and must be a non-empty string.")
}

// TooDeep reports whether JSON text, which stands at some depth, nests past
// MaxDepth. It only counts brackets, so it is safe to run before parsing.
func TooDeep[T ~string | ~[]byte](text T, depth int) bool {
	inString := false
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case inString && c == '\\':
			i++ // The escaped character may be a quote.
		case c == '"':
			inString = !inString
		case inString:
			// A bracket in a string is only text.
		case c == '[' || c == '{':
			depth++
			if depth > MaxDepth {
				return true
			}
		case c == ']' || c == '}':
			depth--
		}
	}
	return false
}
