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

// objectSchema is the schema of a message. Its fields are in the order of their keys, as an object's are.
type objectSchema struct {
	Description       string   `json:"description"`
	PatternProperties object   `json:"patternProperties,omitempty"`
	Properties        object   `json:"properties"`
	Required          []string `json:"required"`
	Title             string   `json:"title,omitempty"`
	Type              string   `json:"type"`
}

func ref(name string) object {
	return object{"$ref": "#/components/schemas/" + name}
}

func ofType(name string) object {
	return object{"type": name}
}

func arrayOf(item object) object {
	return object{"type": "array", "items": item}
}

func nullable(schema object) object {
	if name, ok := schema["type"].(string); ok {
		schema["type"] = []string{name, "null"}
		return schema
	}
	return object{"anyOf": []object{schema, ofType("null")}}
}

// messageRef refers to a message's schema, which it adds to the document if that has none yet.
func (g *generator) messageRef(desc protoreflect.MessageDescriptor, way direction) object {
	if desc.FullName() == "google.protobuf.Timestamp" {
		return object{"type": "string", "format": "date-time"}
	}
	name := string(desc.Name())
	if !strings.HasSuffix(name, "Request") {
		name += string(way)
	}

	if g.schemas[name] == nil {
		// A placeholder ends the recursion: a category holds categories.
		g.schemas[name] = object{}
		g.schemas[name] = g.messageSchema(desc, way)
	}
	if way == request && wire.HasShortForm(desc) {
		return object{"anyOf": []object{ref(name), ofType("string")}}
	}
	return ref(name)
}

// messageSchema has one variant for each event_type, or is plain if the message has none.
func (g *generator) messageSchema(desc protoreflect.MessageDescriptor, way direction) any {
	var variants []objectSchema
	for _, field := range wire.Fields(desc) {
		if field.Form.GetEventType() != "" {
			variants = append(variants, g.envelopeSchema(desc, field, way))
		}
	}
	if len(variants) == 0 {
		return g.objectSchema(desc, way, nil)
	}
	return object{"description": g.comment(desc), "oneOf": variants}
}

// envelopeSchema is the variant of a message that has this field as its data.
func (g *generator) envelopeSchema(desc protoreflect.MessageDescriptor, data *wire.Field, way direction) objectSchema {
	eventType := data.Form.GetEventType()
	schema := g.objectSchema(desc, way, nil)
	schema.Title = eventType
	schema.Description = g.comment(data)
	schema.Properties["event_type"] = object{"type": "string", "enum": []string{eventType}}
	schema.Properties["data"] = g.messageRef(data.Message(), way)
	schema.Required = append(schema.Required, "event_type", "data")
	return schema
}

// objectSchema leaves out the keys that travel elsewhere, such as in the path.
func (g *generator) objectSchema(desc protoreflect.MessageDescriptor, way direction, elsewhere []string) objectSchema {
	schema := objectSchema{
		Type:              "object",
		Description:       g.comment(desc),
		Properties:        object{},
		PatternProperties: object{},
		Required:          []string{},
	}
	for _, field := range wire.Fields(desc) {
		// Such a field's key ends in a currency, as price_jod does, and only a request has it.
		if prefix := field.Form.GetCurrencyPrefix(); prefix != "" {
			if way == request {
				schema.PatternProperties["^"+prefix+"[a-z]{3}$"] = g.amountSchema(field)
			}
			continue
		}
		if field.Form.GetEventType() != "" || slices.Contains(elsewhere, field.Key) {
			continue
		}

		schema.Properties[field.Key] = g.propertySchema(field, way)
		if g.isRequired(field, way) {
			schema.Required = append(schema.Required, field.Key)
		}
	}
	return schema
}

func (g *generator) amountSchema(field *wire.Field) object {
	return object{"type": []string{"string", "number", "null"}, "description": g.comment(field)}
}

func (g *generator) propertySchema(field *wire.Field, way direction) object {
	schema := g.fieldSchema(field, way)
	if isNullable(field, way) {
		schema = nullable(schema)
	}
	if field.Form.GetRaw() {
		schema["title"] = "In plain JSON this is the object itself, and not text."
	}
	schema["description"] = g.comment(field)
	return schema
}

// isOmittedWhenUnset reports whether a reply leaves the key out, where it would write null or a zero.
func isOmittedWhenUnset(field *wire.Field) bool {
	isOneofMember := field.ContainingOneof() != nil && !field.HasOptionalKeyword()
	return field.Form.GetOmitEmpty() || isOneofMember
}

func isNullable(field *wire.Field, way direction) bool {
	if way == request {
		return field.HasPresence() || field.Form.GetClearedBy() != ""
	}
	isOneEnum := field.Enum() != nil && !field.IsList()
	mayBeUnset := field.HasPresence() || isOneEnum
	return mayBeUnset && !isOmittedWhenUnset(field)
}

// isRequired holds, in a request, for the fields whose comment says "Required."
func (g *generator) isRequired(field *wire.Field, way direction) bool {
	if isOmittedWhenUnset(field) {
		return false
	}
	return way == reply || strings.Contains(g.comment(field), "Required.")
}

func (g *generator) fieldSchema(field *wire.Field, way direction) object {
	if field.Form.GetRaw() {
		return ofType("object")
	}
	if field.IsMap() {
		return object{"type": "object", "additionalProperties": g.valueSchema(field.MapValue(), way)}
	}

	schema := g.valueSchema(field, way)
	if field.IsList() {
		schema = arrayOf(schema)
	}
	if way == request {
		maps.Copy(schema, limitsOf(field))
	}
	return schema
}

// limitsOf returns a field's validation rules, as keywords of a schema.
func limitsOf(field *wire.Field) object {
	rules := proto.GetExtension(field.Options(), validate.E_Field).(*validate.FieldRules)
	limits := object{}
	addUnlessZero(limits, "maxLength", rules.GetString().GetMaxLen())
	addUnlessZero(limits, "minItems", rules.GetRepeated().GetMinItems())
	addUnlessZero(limits, "maxItems", rules.GetRepeated().GetMaxItems())
	addUnlessZero(limits, "maximum", rules.GetInt64().GetLte())
	addUnlessZero(limits, "maximum", rules.GetInt32().GetLte())
	if rules.GetInt64().HasGte() {
		limits["minimum"] = rules.GetInt64().GetGte()
	}
	if rules.GetInt32().HasGte() {
		limits["minimum"] = rules.GetInt32().GetGte()
	}
	return limits
}

func addUnlessZero[N int32 | int64 | uint64](limits object, keyword string, limit N) {
	if limit != 0 {
		limits[keyword] = limit
	}
}

// valueSchema is the schema of one value of a field, which may be a list of them.
func (g *generator) valueSchema(field protoreflect.FieldDescriptor, way direction) object {
	switch field.Kind() {
	case protoreflect.MessageKind:
		return g.messageRef(field.Message(), way)
	case protoreflect.EnumKind:
		return g.enumRef(field.Enum())
	case protoreflect.BoolKind:
		return ofType("boolean")
	case protoreflect.StringKind:
		return ofType("string")
	default:
		return object{"type": "integer", "format": field.Kind().String()}
	}
}

// enumRef is messageRef for an enum.
func (g *generator) enumRef(desc protoreflect.EnumDescriptor) object {
	var names []string
	// The first value stands for none, and has no name in JSON.
	for i := 1; i < desc.Values().Len(); i++ {
		names = append(names, enum.NameOf(desc, desc.Values().Get(i).Number()))
	}
	name := string(desc.Name())
	g.schemas[name] = object{"type": "string", "enum": names, "description": g.comment(desc)}
	return ref(name)
}
