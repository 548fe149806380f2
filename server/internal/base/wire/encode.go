package wire

import (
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

func appendMessage(out []byte, msg protoreflect.Message) []byte {
	if stamp, ok := msg.Interface().(*timestamppb.Timestamp); ok {
		return append(stamp.AsTime().AppendFormat(append(out, '"'), time.RFC3339Nano), '"')
	}
	out = append(out, '{')
	for _, field := range formOf(msg.Descriptor()).fields {
		set, value := msg.Has(field.FieldDescriptor), msg.Get(field.FieldDescriptor)
		switch {
		case field.Form.GetCurrencyPrefix() != "":
			out = appendEntries(out, field, value.Map(), func(currency string) string {
				return field.Form.GetCurrencyPrefix() + strings.ToLower(currency)
			})
		case field.Form.GetEventType() != "":
			if set {
				out = appendString(appendKey(out, "event_type"), field.Form.GetEventType())
				out = appendMessage(appendKey(out, "data"), value.Message())
			}
		case !set && (field.Form.GetOmitEmpty() || field.ContainingOneof() != nil && !field.HasOptionalKeyword()):
		case !set && field.HasPresence():
			out = append(appendKey(out, field.Key), "null"...)
		default:
			out = appendField(appendKey(out, field.Key), field, value)
		}
	}
	return append(out, '}')
}

func appendField(out []byte, field *Field, value protoreflect.Value) []byte {
	switch {
	case field.Form.GetRaw() && value.String() == "":
		return append(out, "{}"...)
	case field.Form.GetRaw():
		return append(out, value.String()...)
	case field.IsMap():
		return append(appendEntries(append(out, '{'), field, value.Map(), func(key string) string { return key }), '}')
	case field.IsList():
		out = append(out, '[')
		for i := range value.List().Len() {
			if i > 0 {
				out = append(out, ',')
			}
			out = appendValue(out, field, value.List().Get(i))
		}
		return append(out, ']')
	}
	return appendValue(out, field, value)
}

func appendEntries(out []byte, field *Field, entries protoreflect.Map, rename func(string) string) []byte {
	var keys []string
	entries.Range(func(key protoreflect.MapKey, _ protoreflect.Value) bool {
		keys = append(keys, key.String())
		return true
	})
	slices.Sort(keys)
	for _, key := range keys {
		out = appendValue(appendKey(out, rename(key)), field.MapValue(), entries.Get(protoreflect.ValueOfString(key).MapKey()))
	}
	return out
}

func appendValue(out []byte, field protoreflect.FieldDescriptor, value protoreflect.Value) []byte {
	switch field.Kind() {
	case protoreflect.MessageKind:
		return appendMessage(out, value.Message())
	case protoreflect.EnumKind:
		if name := enum.NameOf(field.Enum(), value.Enum()); name != "" {
			return appendString(out, name)
		}
		return append(out, "null"...)
	case protoreflect.BoolKind:
		return strconv.AppendBool(out, value.Bool())
	case protoreflect.StringKind:
		return appendString(out, value.String())
	}
	return strconv.AppendInt(out, value.Int(), 10)
}

func appendKey(out []byte, key string) []byte {
	if out[len(out)-1] != '{' {
		out = append(out, ',')
	}
	return append(appendString(out, key), ':')
}

func appendString(out []byte, text string) []byte {
	// Its only error is invalid UTF-8, which it has replaced.
	out, _ = jsontext.AppendQuote(out, text)
	return out
}
