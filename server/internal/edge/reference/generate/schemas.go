package main

import (
	"maps"
	"slices"
	"strings"

	"buf.build/gen/go/bufbuild/protovalidate/protocolbuffers/go/buf/validate"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// direction is the suffix of a schema's name. A request may leave out what a reply always has.
type direction string

const (
	reply   direction = ""
	request direction = "Input"
)

func ref(name string) object { return object{"$ref": "#/components/schemas/" + name} }

func typed(name string) object { return object{"type": name} }

func listOf(item object) object { return object{"type": "array", "items": item} }

func nullable(schema object) object {
	if name, ok := schema["type"].(string); ok {
		schema["type"] = []string{name, "null"}
		return schema
	}
	return object{"anyOf": []any{schema, typed("null")}}
}

func (g *generator) message(desc protoreflect.MessageDescriptor, way direction) object {
	if desc.FullName() == "google.protobuf.Timestamp" {
		return object{"type": "string", "format": "date-time"}
	}
	name := string(desc.Name())
	if !strings.HasSuffix(name, "Request") {
		name += string(way)
	}
	if g.schemas[name] == nil {
		// A category holds categories.
		g.schemas[name] = object{}
		g.schemas[name] = g.envelope(desc, way)
	}
	if way == request && wire.HasShortForm(desc) {
		return object{"anyOf": []any{ref(name), typed("string")}}
	}
	return ref(name)
}

// envelope has one variant for each event_type, or is plain if the message has none.
func (g *generator) envelope(desc protoreflect.MessageDescriptor, way direction) object {
	var variants []any
	for _, field := range wire.Fields(desc) {
		if eventType := field.Form.GetEventType(); eventType != "" {
			variant := g.object(desc, way, nil)
			variant["title"], variant["description"] = eventType, g.comment(field)
			maps.Copy(variant["properties"].(object), object{"event_type": object{"type": "string", "enum": []string{eventType}}, "data": g.message(field.Message(), way)})
			variant["required"] = append(variant["required"].([]string), "event_type", "data")
			variants = append(variants, variant)
		}
	}
	if variants == nil {
		return g.object(desc, way, nil)
	}
	return object{"description": g.comment(desc), "oneOf": variants}
}

// object leaves out the keys that travel elsewhere, such as in the path. A request
// must have the fields whose comment says "Required."
func (g *generator) object(desc protoreflect.MessageDescriptor, way direction, elsewhere []string) object {
	properties, patterns, required := object{}, object{}, []string{}
	for _, field := range wire.Fields(desc) {
		if prefix := field.Form.GetCurrencyPrefix(); prefix != "" && way == request {
			patterns["^"+prefix+"[a-z]{3}$"] = object{"type": []string{"string", "number", "null"}, "description": g.comment(field)}
		}
		if field.Form.GetCurrencyPrefix() != "" || field.Form.GetEventType() != "" || slices.Contains(elsewhere, field.Key) {
			continue
		}
		schema := g.field(field, way)
		omitted := field.Form.GetOmitEmpty() || field.ContainingOneof() != nil && !field.HasOptionalKeyword()
		if mayBeUnset := field.HasPresence() || field.Enum() != nil && !field.IsList(); way == reply && mayBeUnset && !omitted ||
			way == request && (field.HasPresence() || field.Form.GetClearedBy() != "") {
			schema = nullable(schema)
		}
		if field.Form.GetRaw() {
			schema["title"] = "In plain JSON this is the object itself, and not text."
		}
		if schema["description"], properties[field.Key] = g.comment(field), schema; !omitted && (way == reply || strings.Contains(g.comment(field), "Required.")) {
			required = append(required, field.Key)
		}
	}
	schema := object{"type": "object", "description": g.comment(desc), "properties": properties, "required": required}
	if len(patterns) > 0 {
		schema["patternProperties"] = patterns
	}
	return schema
}

func (g *generator) field(field *wire.Field, way direction) object {
	var schema object
	switch {
	case field.Form.GetRaw():
		return typed("object")
	case field.IsMap():
		return object{"type": "object", "additionalProperties": g.value(field.MapValue(), way)}
	case field.IsList():
		schema = listOf(g.value(field, way))
	default:
		schema = g.value(field, way)
	}
	if way == request {
		maps.Copy(schema, limits(proto.GetExtension(field.Options(), validate.E_Field).(*validate.FieldRules)))
	}
	return schema
}

func limits(rules *validate.FieldRules) object {
	all := object{
		"maxLength": int64(rules.GetString().GetMaxLen()), "minItems": int64(rules.GetRepeated().GetMinItems()), "maxItems": int64(rules.GetRepeated().GetMaxItems()),
		"maximum": rules.GetInt64().GetLte() + int64(rules.GetInt32().GetLte()),
	}
	maps.DeleteFunc(all, func(_ string, limit any) bool { return limit == int64(0) })
	if rules.GetInt64().HasGte() || rules.GetInt32().HasGte() {
		all["minimum"] = rules.GetInt64().GetGte() + int64(rules.GetInt32().GetGte())
	}
	return all
}

func (g *generator) value(field protoreflect.FieldDescriptor, way direction) object {
	switch field.Kind() {
	case protoreflect.MessageKind:
		return g.message(field.Message(), way)
	case protoreflect.EnumKind:
		var names []string
		for i := 1; i < field.Enum().Values().Len(); i++ {
			names = append(names, enum.NameOf(field.Enum(), field.Enum().Values().Get(i).Number()))
		}
		g.schemas[string(field.Enum().Name())] = object{"type": "string", "enum": names, "description": g.comment(field.Enum())}
		return ref(string(field.Enum().Name()))
	case protoreflect.BoolKind:
		return typed("boolean")
	case protoreflect.StringKind:
		return typed("string")
	}
	return object{"type": "integer", "format": field.Kind().String()}
}
