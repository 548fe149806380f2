package wire

import (
	"iter"
	"strconv"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// DropUnknown takes out of a message that came in binary the fields that the hub does not
// know, and returns them. Each has its number for a key, such as "#17".
func DropUnknown(msg proto.Message) []Extra {
	var extras []Extra
	for path, inner := range messagesIn(msg.ProtoReflect()) {
		unknown := inner.GetUnknown()
		for len(unknown) > 0 && len(extras) < maxItems {
			number, _, length := protowire.ConsumeField(unknown)
			if length < 0 {
				break
			}
			unknown = unknown[length:]
			extras = append(extras, unknownField(path, number, inner.Descriptor()))
		}
		inner.SetUnknown(nil)
	}
	return extras
}

func unknownField(parent string, number protowire.Number, desc protoreflect.MessageDescriptor) Extra {
	extra := Extra{Parent: parent, Key: "#" + strconv.Itoa(int(number))}
	// A field's own number is unknown when it comes with another type.
	if field := desc.Fields().ByNumber(number); field != nil {
		extra.Meant = string(field.Name())
	}
	return extra
}

// CheckValues returns a fault for a value that only binary can carry: a timestamp that is no
// time, or an enum's number that the hub does not know.
func CheckValues(msg proto.Message) error {
	for path, inner := range messagesIn(msg.ProtoReflect()) {
		if stamp, ok := inner.Interface().(*timestamppb.Timestamp); ok && !stamp.IsValid() {
			return fault.Field(path, "is not a valid time.")
		}
		if err := checkEnums(path, inner); err != nil {
			return err
		}
	}
	return nil
}

// checkEnums looks at single values: no request has a list of enums.
func checkEnums(path string, msg protoreflect.Message) error {
	for _, field := range formOf(msg.Descriptor()).rpc.fields {
		if field.Kind() != protoreflect.EnumKind || field.IsList() {
			continue
		}
		number := msg.Get(field.FieldDescriptor).Enum()
		if field.Enum().Values().ByNumber(number) == nil {
			return fault.Field(joinPath(path, field.Key), "must be %s, not %d.", describeScalar(field), number)
		}
	}
	return nil
}

// messagesIn yields a message and every one inside it, each with its path.
func messagesIn(msg protoreflect.Message) iter.Seq2[string, protoreflect.Message] {
	return func(yield func(string, protoreflect.Message) bool) {
		walk("", msg, yield)
	}
}

// visitor is given a message and its path, and says whether to go on.
type visitor func(path string, msg protoreflect.Message) bool

// walk returns false once yield has. It passes over maps, which hold only scalars.
func walk(path string, msg protoreflect.Message, yield visitor) bool {
	more := yield(path, msg)
	for _, field := range formOf(msg.Descriptor()).rpc.fields {
		if more && field.Message() != nil && !field.IsMap() && msg.Has(field.FieldDescriptor) {
			more = walkField(joinPath(path, field.Key), msg.Get(field.FieldDescriptor), field, yield)
		}
	}
	return more
}

func walkField(path string, value protoreflect.Value, field *Field, yield visitor) bool {
	if !field.IsList() {
		return walk(path, value.Message(), yield)
	}
	for i := range value.List().Len() {
		if more := walk(itemPath(path, i), value.List().Get(i).Message(), yield); !more {
			return false
		}
	}
	return true
}
