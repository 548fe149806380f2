package wire

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/jisr-hub/jisr/server/internal/base/enum"
)

// Marshal returns the message in the contract's JSON. Equal messages give equal
// bytes. A raw field must hold valid JSON, as everything stored does.
func Marshal(msg proto.Message) []byte {
	return appendMessage(make([]byte, 0, 256), msg.ProtoReflect())
}

// AppendMember adds a key and its JSON value to the text of an object, which may
// be empty.
func AppendMember(object []byte, key string, value []byte) []byte {
	if len(object) == 0 {
		object = append(object, "{}"...)
	}

	out := object[:len(object)-1] // Without its closing brace.
	out = appendKey(out, key)
	out = append(out, value...)
	return append(out, '}')
}

// Quote returns text as a JSON string.
func Quote(text string) []byte {
	return appendString(nil, text)
}

func appendMessage(out []byte, msg protoreflect.Message) []byte {
	if stamp, ok := msg.Interface().(*timestamppb.Timestamp); ok {
		out = append(out, '"')
		out = stamp.AsTime().AppendFormat(out, time.RFC3339Nano)
		return append(out, '"')
	}

	out = append(out, '{')
	for _, field := range formOf(msg.Descriptor()).fields {
		out = appendField(out, msg, field)
	}
	return append(out, '}')
}

// appendField adds a field's keys and values to an open object. It may have none.
func appendField(out []byte, msg protoreflect.Message, field *Field) []byte {
	isSet := msg.Has(field.FieldDescriptor)
	value := msg.Get(field.FieldDescriptor)

	switch {
	case field.Form.GetCurrencyPrefix() != "":
		return appendAmounts(out, field, value.Map())
	case !isSet && isOmittedWhenUnset(field):
		return out
	case field.Form.GetEventType() != "":
		return appendEventData(out, field, value.Message())
	}

	out = appendKey(out, field.Key)
	if !isSet && field.HasPresence() {
		return append(out, "null"...)
	}
	return appendFieldValue(out, field, value)
}

func isOmittedWhenUnset(field *Field) bool {
	if field.Form.GetOmitEmpty() || field.Form.GetEventType() != "" {
		return true
	}
	// An optional field is in a oneof too, but only as protobuf's way to track its presence.
	return field.ContainingOneof() != nil && !field.HasOptionalKeyword()
}

// appendAmounts adds a key such as "price_jod" for each currency.
func appendAmounts(out []byte, field *Field, amounts protoreflect.Map) []byte {
	for _, currency := range sortedKeys(amounts) {
		out = appendKey(out, field.Form.GetCurrencyPrefix()+strings.ToLower(currency))
		out = appendValue(out, field.MapValue(), amounts.Get(mapKey(currency)))
	}
	return out
}

func appendEventData(out []byte, field *Field, data protoreflect.Message) []byte {
	out = appendKey(out, "event_type")
	out = appendString(out, field.Form.GetEventType())
	out = appendKey(out, "data")
	return appendMessage(out, data)
}

func appendFieldValue(out []byte, field *Field, value protoreflect.Value) []byte {
	switch {
	case field.Form.GetRaw():
		return append(out, cmp.Or(value.String(), "{}")...)
	case field.IsMap():
		return appendMap(out, field, value.Map())
	case field.IsList():
		return appendList(out, field, value.List())
	default:
		return appendValue(out, field, value)
	}
}

func appendMap(out []byte, field *Field, entries protoreflect.Map) []byte {
	out = append(out, '{')
	for _, key := range sortedKeys(entries) {
		out = appendKey(out, key)
		out = appendValue(out, field.MapValue(), entries.Get(mapKey(key)))
	}
	return append(out, '}')
}

func sortedKeys(entries protoreflect.Map) []string {
	var keys []string
	entries.Range(func(key protoreflect.MapKey, _ protoreflect.Value) bool {
		keys = append(keys, key.String())
		return true
	})
	slices.Sort(keys)
	return keys
}

func appendList(out []byte, field *Field, list protoreflect.List) []byte {
	out = append(out, '[')
	for i := range list.Len() {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendValue(out, field, list.Get(i))
	}
	return append(out, ']')
}

// appendValue adds a single value: a field's own, or one of its list or map.
func appendValue(out []byte, field protoreflect.FieldDescriptor, value protoreflect.Value) []byte {
	switch field.Kind() {
	case protoreflect.MessageKind:
		return appendMessage(out, value.Message())
	case protoreflect.EnumKind:
		name := enum.NameOf(field.Enum(), value.Enum())
		if name == "" {
			return append(out, "null"...)
		}
		return appendString(out, name)
	case protoreflect.BoolKind:
		return strconv.AppendBool(out, value.Bool())
	case protoreflect.StringKind:
		return appendString(out, value.String())
	default:
		return strconv.AppendInt(out, value.Int(), 10)
	}
}

// appendKey adds a key to an open object, after a comma unless it is the first.
func appendKey(out []byte, key string) []byte {
	if out[len(out)-1] != '{' {
		out = append(out, ',')
	}
	out = appendString(out, key)
	return append(out, ':')
}

func appendString(out []byte, text string) []byte {
	// Its only error is invalid UTF-8, which it has replaced.
	out, _ = jsontext.AppendQuote(out, text)
	return out
}
