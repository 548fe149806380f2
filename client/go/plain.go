package jisr

import (
	"cmp"
	"encoding/json"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// unmarshalPlain reads the hub's plain JSON, by way of protobuf's standard JSON. What
// cannot be translated is left as it is, for protojson to refuse.
func unmarshalPlain(body []byte, into proto.Message) error {
	translated := standardMessage(body, into.ProtoReflect().Descriptor())
	standard, err := json.Marshal(translated)
	if err != nil {
		return err
	}
	return protojson.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(standard, into)
}

func standardMessage(plain json.RawMessage, desc protoreflect.MessageDescriptor) any {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(plain, &members); err != nil {
		return plain
	}

	// An envelope's event_type says which field its data is. Other messages have none.
	var eventType string
	_ = json.Unmarshal(members["event_type"], &eventType)

	standard := map[protoreflect.Name]any{}
	for i := range desc.Fields().Len() {
		field := desc.Fields().Get(i)
		form := proto.GetExtension(field.Options(), jisrv1.E_Json).(*jisrv1.JsonForm)

		key := cmp.Or(form.GetName(), string(field.Name()))
		if eventType != "" && form.GetEventType() == eventType {
			key = "data"
		}
		value := members[key]
		if value == nil || string(value) == "null" {
			continue
		}
		standard[field.Name()] = standardField(value, field, form)
	}
	return standard
}

func standardField(plain json.RawMessage, field protoreflect.FieldDescriptor, form *jisrv1.JsonForm) any {
	if form.GetRaw() {
		return string(plain)
	}
	if !field.IsList() {
		return standardValue(plain, field)
	}

	var list []json.RawMessage
	if err := json.Unmarshal(plain, &list); err != nil {
		return standardValue(plain, field)
	}
	items := make([]any, len(list))
	for i, item := range list {
		items[i] = standardValue(item, field)
	}
	return items
}

// standardValue translates a field's only value, or one item of its list.
func standardValue(plain json.RawMessage, field protoreflect.FieldDescriptor) any {
	switch {
	case field.Enum() != nil:
		return standardEnum(plain, field.Enum())
	case field.Message() != nil && !field.IsMap():
		return standardMessage(plain, field.Message())
	default:
		return plain
	}
}

// standardEnum turns "preparing" into "ORDER_STATUS_PREPARING", taking the prefix from the zero value.
func standardEnum(plain json.RawMessage, desc protoreflect.EnumDescriptor) any {
	var name string
	if err := json.Unmarshal(plain, &name); err != nil {
		return plain
	}
	zeroName := string(desc.Values().Get(0).Name())
	prefix := strings.TrimSuffix(zeroName, "UNSPECIFIED")
	return prefix + strings.ToUpper(name)
}
