package wire

import (
	"cmp"
	"net/url"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// UnmarshalQuery reads URL parameters into a request, except any that skip
// reports. An unknown one is refused: a mistyped filter would widen a list.
func UnmarshalQuery(query url.Values, into proto.Message, skip func(key string) bool) error {
	msg := into.ProtoReflect()
	for key, texts := range query {
		if skip != nil && skip(key) {
			continue
		}
		field := formOf(msg.Descriptor()).byKey[key]
		if field == nil {
			return fault.New(fault.Invalid, "%s is not a parameter of this route.", fault.Quote(key))
		}

		if err := setParameters(msg, field, texts); err != nil {
			return err
		}
	}
	return nil
}

// setParameters reads the values of one key. Only a list can have several that say different things.
func setParameters(msg protoreflect.Message, field *Field, texts []string) error {
	if field.IsList() {
		for _, text := range texts {
			if err := setParameter(msg, field, text); err != nil {
				return err
			}
		}
		return nil
	}

	if len(texts) == 0 {
		return nil
	}
	chosen := cmp.Or(texts...)
	for _, text := range texts {
		if text != "" && text != chosen {
			return givenTwice(field.Key)
		}
	}
	return setParameter(msg, field, chosen)
}

func setParameter(msg protoreflect.Message, field *Field, text string) error {
	switch {
	case text == "" && field.Kind() != protoreflect.StringKind:
		return nil
	case field.IsMap():
		return setMapParameter(msg, field, text)
	case field.Kind() == protoreflect.MessageKind:
		return setMessageParameter(msg, field, text)
	default:
		return setScalarParameter(msg, field, text)
	}
}

// setMapParameter reads a map, which is written as JSON.
func setMapParameter(msg protoreflect.Message, field *Field, text string) error {
	if err := CheckSyntax([]byte(text)); err != nil {
		return err
	}
	d := decoder{refusesRepeats: true}
	return d.readField(field.Key, []byte(strings.TrimSpace(text)), msg, field)
}

// setMessageParameter reads a single message in its short form. No other can be a parameter.
func setMessageParameter(msg protoreflect.Message, field *Field, text string) error {
	short, hasShortForm := shortForms[field.Message().FullName()]
	if !hasShortForm || field.IsList() {
		return badParameter(field, "left out", text)
	}

	into := msg.Mutable(field.FieldDescriptor).Message().Interface()
	if ok := short.read(text, into); !ok {
		return badParameter(field, short.want, text)
	}
	return nil
}

func setScalarParameter(msg protoreflect.Message, field *Field, text string) error {
	value, ok := parseScalar(field, text)
	if !ok {
		return badParameter(field, describeScalar(field), text)
	}

	if field.IsList() {
		msg.Mutable(field.FieldDescriptor).List().Append(value)
	} else {
		msg.Set(field.FieldDescriptor, value)
	}
	return nil
}

func badParameter(field *Field, want, got string) error {
	return fault.Field(field.Key, "must be %s, not %s.", want, fault.Quote(got))
}
