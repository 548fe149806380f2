package wire

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// Extra is a key that the message has no field for.
type Extra struct {
	// Parent is the path of the object that holds it: "" at the top, and in an
	// envelope's data.
	Parent string
	Key    string
	// Meant is the field whose name the key misspells, if there is one.
	Meant string
}

// Path returns the key with its parents, such as "brand.logo".
func (e Extra) Path() string { return join(e.Parent, e.Key) }

// Unmarshal reads a request. An unknown key is refused, unless the message has
// the ignore_unknown option.
func Unmarshal(data []byte, into proto.Message) error {
	if err := CheckSyntax(data); err != nil {
		return err
	}
	extras, err := Decode(data, into)
	if err != nil {
		return err
	}
	for _, extra := range extras {
		if extra.Meant != "" {
			return fault.New(fault.Invalid, "%s is not a field of this request: write '%s'.", fault.Quote(extra.Path()), extra.Meant)
		}
		if !formOf(into.ProtoReflect().Descriptor()).ignoreUnknown {
			return fault.New(fault.Invalid, "%s is not a field of this request.", fault.Quote(extra.Path()))
		}
	}
	return nil
}

// Decode reads JSON that has passed CheckSyntax, and returns the keys that it
// had no field for. It reads on past a bad field, so that the others (an event's
// id above all) are set, and returns a fault for the first.
func Decode(data []byte, into proto.Message) ([]Extra, error) {
	var d decoder
	if value := jsontext.Value(bytes.TrimSpace(data)); value.Kind() == '{' {
		d.object("", value, into.ProtoReflect())
	} else {
		d.fail(fault.New(fault.Invalid, "Expected a JSON object, not %s.", describe(value)))
	}
	return d.extras, d.err
}

type decoder struct {
	extras []Extra
	err    error
}

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

func (d *decoder) mismatch(path, want string, got jsontext.Value) {
	d.fail(fault.Field(path, "must be %s, not %s.", want, describe(got)))
}

func (d *decoder) object(path string, object jsontext.Value, msg protoreflect.Message) {
	form := formOf(msg.Descriptor())
	var eventType, data jsontext.Value
	for key, value := range Members(object) {
		if field := form.byKey[key]; field != nil {
			d.field(join(path, key), value, msg, field)
		} else if len(form.eventTypes) > 0 && key == "event_type" {
			eventType = value
		} else if len(form.eventTypes) > 0 && key == "data" {
			data = value
		} else if field, currency := form.byCurrencyKey(key); field != nil {
			d.amount(join(path, key), value, msg, field, currency)
		} else if len(d.extras) < maxItems {
			d.extras = append(d.extras, Extra{Parent: path, Key: key, Meant: form.byLetters[letters(key)]})
		}
	}
	if len(form.eventTypes) > 0 {
		d.envelope(path, eventType, data, msg, form)
	}
}

func (d *decoder) envelope(path string, eventType, data jsontext.Value, msg protoreflect.Message, form *form) {
	name, _ := Text(eventType)
	field := form.byEventType[name]
	switch {
	case isNull(eventType):
		d.fail(fault.Field("event_type", "is required: one of %s.", strings.Join(form.eventTypes, ", ")))
	case field == nil:
		d.mismatch("event_type", "one of "+strings.Join(form.eventTypes, ", "), eventType)
	case isNull(data):
		d.fail(fault.Field("data", "is required and must be an object."))
	case data.Kind() != '{' && !isEmpty(data):
		d.mismatch("data", "an object", data)
	default:
		d.object(path, data, msg.Mutable(field.FieldDescriptor).Message())
	}
}

func (d *decoder) field(path string, value jsontext.Value, msg protoreflect.Message, field *Field) {
	// Of two equal keys the later wins.
	msg.Clear(field.FieldDescriptor)
	switch plural := field.IsList() || field.IsMap(); {
	case isNull(value) || plural && isEmpty(value):
		markCleared(msg, field)
	case field.Form.GetRaw():
		d.raw(path, value, msg, field)
	case plural && isBlank(value):
	case field.IsList():
		d.list(path, value, msg.Mutable(field.FieldDescriptor).List(), field)
	case field.IsMap():
		d.entries(path, value, msg.Mutable(field.FieldDescriptor).Map(), field)
	case field.Kind() != protoreflect.StringKind && isBlank(value):
	case field.Kind() == protoreflect.MessageKind:
		d.message(path, value, msg.Mutable(field.FieldDescriptor).Message())
	default:
		if parsed, ok := d.scalar(path, value, field); ok {
			msg.Set(field.FieldDescriptor, parsed)
		}
	}
}

func markCleared(msg protoreflect.Message, field *Field) {
	if flag := field.Form.GetClearedBy(); flag != "" {
		msg.Set(msg.Descriptor().Fields().ByName(protoreflect.Name(flag)), protoreflect.ValueOfBool(true))
	}
}

func (d *decoder) raw(path string, value jsontext.Value, msg protoreflect.Message, field *Field) {
	switch {
	case isEmpty(value) || isBlank(value):
	case value.Kind() == '{':
		msg.Set(field.FieldDescriptor, protoreflect.ValueOfString(Compact(value)))
	default:
		d.mismatch(path, "an object", value)
	}
}

func (d *decoder) amount(path string, value jsontext.Value, msg protoreflect.Message, field *Field, currency string) {
	switch text, ok := Text(value); {
	case isBlank(value), isNull(value) && field.Form.GetClearedBy() == "":
	case ok, isNull(value):
		// A null is passed on as "": it clears only if the currency is the shop's.
		key := protoreflect.ValueOfString(currency).MapKey()
		msg.Mutable(field.FieldDescriptor).Map().Set(key, protoreflect.ValueOfString(text))
	default:
		d.mismatch(path, "a decimal number", value)
	}
}

func (d *decoder) list(path string, array jsontext.Value, list protoreflect.List, field *Field) {
	if array.Kind() != '[' {
		d.mismatch(path, "a list", array)
		return
	}
	for value := range Elements(array) {
		path := path + "[" + strconv.Itoa(list.Len()) + "]"
		if list.Len() >= maxItems {
			d.fail(fault.Field(path, "is past the limit of %d items in a list.", maxItems))
		} else if field.Kind() == protoreflect.MessageKind {
			d.message(path, value, list.AppendMutable().Message())
		} else if parsed, ok := d.scalar(path, value, field); ok {
			list.Append(parsed)
		}
		if d.err != nil {
			return
		}
	}
}

func (d *decoder) entries(path string, object jsontext.Value, entries protoreflect.Map, field *Field) {
	if object.Kind() != '{' {
		d.mismatch(path, "an object", object)
		return
	}
	for key, value := range Members(object) {
		if parsed, ok := d.scalar(join(path, key), value, field.MapValue()); ok {
			entries.Set(protoreflect.ValueOfString(key).MapKey(), parsed)
		}
	}
}

func (d *decoder) message(path string, value jsontext.Value, msg protoreflect.Message) {
	short, hasShortForm := shortForms[msg.Descriptor().FullName()]
	if text, ok := Text(value); ok && hasShortForm {
		if !short.read(text, msg.Interface()) {
			d.mismatch(path, short.want, value)
		}
		return
	}
	switch {
	case msg.Descriptor().FullName() != timestampName && (value.Kind() == '{' || isEmpty(value)):
		d.object(path, value, msg)
	case hasShortForm:
		d.mismatch(path, short.want, value)
	default:
		d.mismatch(path, "an object", value)
	}
}

func (d *decoder) scalar(path string, value jsontext.Value, field protoreflect.FieldDescriptor) (protoreflect.Value, bool) {
	text, ok := Text(value)
	switch kind := value.Kind(); {
	case kind == '"' && !ok:
		d.fail(fault.Field(path, "is not valid UTF-8 text."))
		return protoreflect.Value{}, false
	case field.Kind() == protoreflect.BoolKind && (kind == 't' || kind == 'f'):
		return protoreflect.ValueOfBool(kind == 't'), true
	case field.Kind() == protoreflect.StringKind && kind == '0' && strings.ContainsAny(text, "eE"):
		// 6.29e+12 has already lost the digits of the id that it was.
		ok = false
	}
	parsed, want := parseScalar(field, text)
	if !ok || !parsed.IsValid() {
		d.mismatch(path, want, value)
		return parsed, false
	}
	return parsed, true
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}
