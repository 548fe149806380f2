package wire

import (
	"encoding/base64"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// DecodeRPC is Decode for an RPC's JSON. It reads protojson, and the contract's spellings
// too, since callers copy those from the manual. An envelope's "event_type" and "data" are
// extras to it: they are Decode's to read.
func DecodeRPC(data []byte, into proto.Message) ([]Extra, error) {
	d := decoder{rpc: true, refusesRepeats: true}
	return d.decode(data, into)
}

// newRPCForm returns a form that has each field under protojson's two keys, and the contract's.
func newRPCForm(desc protoreflect.MessageDescriptor) *form {
	f := &form{byKey: map[string]*Field{}, keyByLetters: map[string]string{}}
	for i := range desc.Fields().Len() {
		field := newField(desc.Fields().Get(i))
		f.fields = append(f.fields, field)

		plain := &Field{FieldDescriptor: field.FieldDescriptor, Key: string(field.Name())}
		f.byKey[plain.JSONName()] = plain
		f.addKey(plain)
		if field.Form.GetCurrencyPrefix() == "" {
			f.addKey(field)
		}
	}

	for i := range desc.Oneofs().Len() {
		if oneof := desc.Oneofs().Get(i); !oneof.IsSynthetic() {
			f.oneofs = append(f.oneofs, oneof)
		}
	}
	return f
}

// isRPCEnvelope reports an envelope that has its data under a key such as "stockChanged".
func isRPCEnvelope(envelope jsontext.Value, form *form) bool {
	if !form.isEnvelope() || envelope.Kind() != kindObject {
		return false
	}
	for key := range Members(envelope) {
		if field := form.rpc.byKey[key]; field != nil && isEventData(field) {
			return true
		}
	}
	return false
}

func isEventData(field *Field) bool {
	return field.ContainingOneof() != nil && field.Kind() == protoreflect.MessageKind
}

// parseRPCScalar is parseScalar with protojson's bytes, enums and 19-digit numbers.
func parseRPCScalar(field protoreflect.FieldDescriptor, text string) (protoreflect.Value, bool) {
	switch field.Kind() {
	case protoreflect.BytesKind:
		return parseBase64(text)
	case protoreflect.Int64Kind:
		if number, err := strconv.ParseInt(text, 10, 64); err == nil {
			return protoreflect.ValueOfInt64(number), true
		}
	case protoreflect.EnumKind:
		if value := findEnumValue(field.Enum().Values(), text); value != nil {
			return protoreflect.ValueOfEnum(value.Number()), true
		}
	}
	return parseScalar(field, text)
}

// findEnumValue returns the value with a full name or a number, or nil.
func findEnumValue(values protoreflect.EnumValueDescriptors, text string) protoreflect.EnumValueDescriptor {
	if number, ok := parseInt32(text); ok {
		return values.ByNumber(protoreflect.EnumNumber(number.Int()))
	}
	return values.ByName(protoreflect.Name(text))
}

// parseBase64 takes either alphabet, padded or not.
func parseBase64(text string) (protoreflect.Value, bool) {
	encoding := base64.RawStdEncoding
	if strings.ContainsAny(text, "-_") {
		encoding = base64.RawURLEncoding
	}
	data, err := encoding.DecodeString(strings.TrimRight(text, "=\r\n"))
	return protoreflect.ValueOfBytes(data), err == nil
}
