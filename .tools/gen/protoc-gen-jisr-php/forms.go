package main

import (
	"cmp"
	"fmt"
	"strings"

	"google.golang.org/protobuf/compiler/protogen"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"
)

// formsWriter writes how messages travel in the hub's plain JSON. PHP's descriptors
// drop custom options, so the client cannot work that out for itself.
type formsWriter struct {
	types      *dynamicpb.Types
	jsonOption protoreflect.ExtensionType
	// queue has the messages that are yet to be written, and seen all that were ever in it.
	queue []protoreflect.MessageDescriptor
	seen  map[protoreflect.FullName]bool
}

// writeForms covers the two webhook bodies and every message that they can hold.
func writeForms(plugin *protogen.Plugin) error {
	w, err := newFormsWriter(plugin)
	if err != nil {
		return err
	}
	for _, name := range []protoreflect.FullName{protoPackage + ".Webhook", protoPackage + ".Change"} {
		root, err := w.types.FindMessageByName(name)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		w.include(root.Descriptor())
	}

	file := newFile(plugin, "JsonForms")
	file.line("/** @internal How each field of a webhook's body travels. */")
	file.line("final class JsonForms")
	file.line("{")
	file.line("    public const FIELDS = [")
	for len(w.queue) > 0 {
		message := w.queue[0]
		w.queue = w.queue[1:]
		if err := w.writeMessage(file, message); err != nil {
			return err
		}
	}
	file.line("    ];")
	file.line("}")
	return nil
}

func newFormsWriter(plugin *protogen.Plugin) (*formsWriter, error) {
	files := new(protoregistry.Files)
	for _, file := range plugin.Files {
		if err := files.RegisterFile(file.Desc); err != nil {
			return nil, err
		}
	}

	types := dynamicpb.NewTypes(files)
	jsonOption, err := types.FindExtensionByName(protoPackage + ".json")
	if err != nil {
		return nil, fmt.Errorf("the json option: %w", err)
	}
	return &formsWriter{types: types, jsonOption: jsonOption, seen: map[protoreflect.FullName]bool{}}, nil
}

// include queues a message to be written, once.
func (w *formsWriter) include(message protoreflect.MessageDescriptor) {
	if w.seen[message.FullName()] {
		return
	}
	w.seen[message.FullName()] = true
	w.queue = append(w.queue, message)
}

// writeMessage also queues the messages that its fields hold.
func (w *formsWriter) writeMessage(file phpFile, message protoreflect.MessageDescriptor) error {
	file.line("        %s::class => [", className(message))
	for i := range message.Fields().Len() {
		field := message.Fields().Get(i)
		if err := w.writeField(file, field); err != nil {
			return fmt.Errorf("%s: %w", field.FullName(), err)
		}
	}
	file.line("        ],")
	return nil
}

func (w *formsWriter) writeField(file phpFile, field protoreflect.FieldDescriptor) error {
	form, err := w.formOf(field)
	if err != nil {
		return err
	}
	if form.rpcOnly {
		return nil
	}

	layout := layoutOf(field, form)
	valueType := "'raw'"
	if !form.raw {
		valueType, err = w.typeOf(layout.value)
		if err != nil {
			return err
		}
	}
	file.line("            'set%s' => ['%s', '%s', %s],", accessor(field), layout.shape, layout.key, valueType)
	return nil
}

// jsonForm is what this program needs of a jisr.v1.JsonForm.
type jsonForm struct {
	name           string
	eventType      string
	currencyPrefix string
	raw            bool
	rpcOnly        bool
}

// formOf reads the field's json option. This program has no generated type for it, so the
// options are decoded again with the types that protoc sent.
func (w *formsWriter) formOf(field protoreflect.FieldDescriptor) (jsonForm, error) {
	encoded, err := proto.Marshal(field.Options())
	if err != nil {
		return jsonForm{}, err
	}
	options := new(descriptorpb.FieldOptions)
	decoder := proto.UnmarshalOptions{Resolver: w.types}
	if err := decoder.Unmarshal(encoded, options); err != nil {
		return jsonForm{}, err
	}

	form := options.ProtoReflect().Get(w.jsonOption.TypeDescriptor()).Message()
	get := func(name protoreflect.Name) protoreflect.Value {
		return form.Get(form.Descriptor().Fields().ByName(name))
	}
	return jsonForm{
		name:           get("name").String(),
		eventType:      get("event_type").String(),
		currencyPrefix: get("currency_prefix").String(),
		raw:            get("raw").Bool(),
		rpcOnly:        get("rpc_only").Bool(),
	}, nil
}

// fieldLayout is where the PHP client finds a field's values in a JSON object.
type fieldLayout struct {
	shape string
	// key is a member's name, an event's type or a prefix of names, as the shape has it.
	key string
	// value describes each value. For a map, that is not the field itself.
	value protoreflect.FieldDescriptor
}

func layoutOf(field protoreflect.FieldDescriptor, form jsonForm) fieldLayout {
	name := cmp.Or(form.name, string(field.Name()))
	switch {
	case form.eventType != "":
		return fieldLayout{shape: "event", key: form.eventType, value: field}
	case form.currencyPrefix != "":
		return fieldLayout{shape: "currencies", key: form.currencyPrefix, value: field.MapValue()}
	case field.IsMap():
		return fieldLayout{shape: "map", key: name, value: field.MapValue()}
	case field.IsList():
		return fieldLayout{shape: "list", key: name, value: field}
	default:
		return fieldLayout{shape: "one", key: name, value: field}
	}
}

// typeOf is a PHP expression: a scalar's name, a message's class or an enum's values.
func (w *formsWriter) typeOf(field protoreflect.FieldDescriptor) (string, error) {
	switch field.Kind() {
	case protoreflect.BoolKind, protoreflect.StringKind, protoreflect.Int32Kind, protoreflect.Int64Kind:
		return "'" + field.Kind().String() + "'", nil
	case protoreflect.EnumKind:
		return enumValues(field.Enum().Values()), nil
	case protoreflect.MessageKind:
		if field.Message().FullName() == "google.protobuf.Timestamp" {
			return "'timestamp'", nil
		}
		w.include(field.Message())
		return className(field.Message()) + "::class", nil
	default:
		return "", fmt.Errorf("the plain JSON has no form for %s", field.Kind())
	}
}

// enumValues spells values as the hub does: in lower case, without their prefix.
func enumValues(values protoreflect.EnumValueDescriptors) string {
	prefix := strings.TrimSuffix(string(values.Get(0).Name()), "UNSPECIFIED")
	var entries []string
	for i := 1; i < values.Len(); i++ {
		value := values.Get(i)
		name := strings.ToLower(strings.TrimPrefix(string(value.Name()), prefix))
		entries = append(entries, fmt.Sprintf("'%s' => %d", name, value.Number()))
	}
	return "[" + strings.Join(entries, ", ") + "]"
}
