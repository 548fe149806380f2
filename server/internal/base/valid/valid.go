// Package valid holds the checks that input meets on every path into the hub.
package valid

import (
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
		return fault.Field(keyOf(path), "%s.", strings.TrimPrefix(violation.GetMessage(), "value "))
	}
	if err != nil {
		return fmt.Errorf("validate %T: %w", msg, err)
	}
	if path := unstorable(msg.ProtoReflect()); path != "" {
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

// unstorable returns the path of a field whose text is not Storable, or "".
func unstorable(msg protoreflect.Message) (path string) {
	msg.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		inspect := func(kind protoreflect.Kind, value protoreflect.Value) {
			if kind == protoreflect.StringKind && !Storable(value.String()) {
				path = string(field.Name())
			} else if kind == protoreflect.MessageKind {
				if inner := unstorable(value.Message()); inner != "" {
					path = string(field.Name()) + "." + inner
				}
			}
		}
		switch {
		case field.IsMap():
			value.Map().Range(func(key protoreflect.MapKey, value protoreflect.Value) bool {
				inspect(field.MapKey().Kind(), key.Value())
				inspect(field.MapValue().Kind(), value)
				return true
			})
		case field.IsList():
			for i := range value.List().Len() {
				inspect(field.Kind(), value.List().Get(i))
			}
		default:
			inspect(field.Kind(), value)
		}
		return path == ""
	})
	return path
}

// Identifier drops what cannot be seen: surrounding spaces, and the direction
// marks that right-to-left editors put anywhere in a value.
func Identifier(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if r >= 0x61c && (unicode.Is(unicode.Bidi_Control, r) || r == '\u200b' || r == '\ufeff') {
			return -1
		}
		return r
	}, text))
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
	quoted := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '[' || c == '{':
			if depth++; depth > MaxDepth {
				return true
			}
		case c == ']' || c == '}':
			depth--
		}
	}
	return false
}
