package wire

import (
	"math"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/money"
)

// parseScalar returns the value that text spells for a field, or false if it spells none.
func parseScalar(field protoreflect.FieldDescriptor, text string) (protoreflect.Value, bool) {
	if field.Kind() == protoreflect.StringKind {
		return protoreflect.ValueOfString(text), true
	}

	text = strings.TrimSpace(text)
	switch field.Kind() {
	case protoreflect.BoolKind:
		return parseBool(text)
	case protoreflect.EnumKind:
		number, ok := enum.Number(field.Enum(), text)
		return protoreflect.ValueOfEnum(number), ok
	case protoreflect.Int32Kind:
		return parseInt32(text)
	default:
		return parseInt64(text)
	}
}

// describeScalar says what parseScalar takes for a field. It reads on from "must be".
func describeScalar(field protoreflect.FieldDescriptor) string {
	switch field.Kind() {
	case protoreflect.StringKind:
		return "a string"
	case protoreflect.BoolKind:
		return "true or false"
	case protoreflect.EnumKind:
		return "one of " + strings.Join(enum.Names(field.Enum()), ", ")
	case protoreflect.BytesKind:
		return "a string in base64"
	case protoreflect.Int32Kind:
		return "a whole number of at most 9 digits"
	default:
		return "a whole number of at most 18 digits"
	}
}

func parseBool(text string) (protoreflect.Value, bool) {
	switch {
	case text == "1" || strings.EqualFold(text, "true"):
		return protoreflect.ValueOfBool(true), true
	case text == "0" || strings.EqualFold(text, "false"):
		return protoreflect.ValueOfBool(false), true
	default:
		return protoreflect.Value{}, false
	}
}

func parseInt32(text string) (protoreflect.Value, bool) {
	number, err := money.Scale(text, 0)
	if err != nil || number < math.MinInt32 || number > math.MaxInt32 {
		return protoreflect.Value{}, false
	}
	return protoreflect.ValueOfInt32(int32(number)), true
}

func parseInt64(text string) (protoreflect.Value, bool) {
	number, err := money.Scale(text, 0)
	if err != nil {
		return protoreflect.Value{}, false
	}
	return protoreflect.ValueOfInt64(number), true
}
