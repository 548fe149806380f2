package wire

import (
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// maxItems bounds what a list may allocate before its own limit is checked.
const maxItems = 10_000

// decoder reads one JSON value into a message. It goes on past a bad field, so its
// methods return no error: it collects the first fault, and the unknown keys. Each
// method is given the path by which a fault names its value.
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

func (d *decoder) readObject(path string, object jsontext.Value, msg protoreflect.Message) {
	form := formOf(msg.Descriptor())

	// An envelope's data may come before its type, so both wait until the end.
	var eventType, data jsontext.Value
	for key, value := range Members(object) {
		field := form.byKey[key]
		switch {
		case field != nil:
			d.readField(joinPath(path, key), value, msg, field)
		case form.isEnvelope() && key == "event_type":
			eventType = value
		case form.isEnvelope() && key == "data":
			data = value
		default:
			d.readOtherKey(path, key, value, msg, form)
		}
	}

	if form.isEnvelope() {
		d.readEventData(path, eventType, data, msg, form)
	}
}

// readOtherKey reads a key that is no field's own: an amount in a currency, or else an extra.
func (d *decoder) readOtherKey(parent, key string, value jsontext.Value, msg protoreflect.Message, form *form) {
	if field, currency := form.byCurrencyKey(key); field != nil {
		d.readAmount(joinPath(parent, key), value, msg, field, currency)
		return
	}
	if len(d.extras) < maxItems {
		d.extras = append(d.extras, Extra{Parent: parent, Key: key, Meant: form.keyByLetters[letters(key)]})
	}
}

// readEventData reads an envelope's data into the member that its event type names.
func (d *decoder) readEventData(path string, eventType, data jsontext.Value, msg protoreflect.Message, form *form) {
	name, _ := Text(eventType)
	field := form.byEventType[name]

	switch {
	case isNull(eventType):
		d.fail(fault.Field("event_type", "is required: one of %s.", strings.Join(form.eventTypes, ", ")))
	case field == nil:
		d.mismatch("event_type", "one of "+strings.Join(form.eventTypes, ", "), eventType)
	case isNull(data):
		d.fail(fault.Field("data", "is required and must be an object."))
	case !isObject(data):
		d.mismatch("data", "an object", data)
	default:
		d.readObject(path, data, msg.Mutable(field.FieldDescriptor).Message())
	}
}

func (d *decoder) readField(path string, value jsontext.Value, msg protoreflect.Message, field *Field) {
	// Of two equal keys the later wins.
	msg.Clear(field.FieldDescriptor)

	isCollection := field.IsList() || field.IsMap()
	isText := !isCollection && field.Kind() == protoreflect.StringKind

	switch {
	case isNull(value), isCollection && isEmpty(value):
		markCleared(msg, field)
	case field.Form.GetRaw():
		d.readRaw(path, value, msg, field)
	case !isText && isBlank(value):
		// Where no text is wanted, a blank string is as if the key had been left out.
	case field.IsList():
		d.readList(path, value, msg.Mutable(field.FieldDescriptor).List(), field)
	case field.IsMap():
		d.readMap(path, value, msg.Mutable(field.FieldDescriptor).Map(), field)
	case field.Kind() == protoreflect.MessageKind:
		d.readMessage(path, value, msg.Mutable(field.FieldDescriptor).Message())
	default:
		if parsed, ok := d.readScalar(path, value, field); ok {
			msg.Set(field.FieldDescriptor, parsed)
		}
	}
}

// markCleared sets the flag that tells a cleared field from one left out, if the field has one.
func markCleared(msg protoreflect.Message, field *Field) {
	name := field.Form.GetClearedBy()
	if name == "" {
		return
	}
	flag := msg.Descriptor().Fields().ByName(protoreflect.Name(name))
	msg.Set(flag, protoreflect.ValueOfBool(true))
}

func (d *decoder) readRaw(path string, value jsontext.Value, msg protoreflect.Message, field *Field) {
	if isEmpty(value) || isBlank(value) {
		return
	}
	if value.Kind() != kindObject {
		d.mismatch(path, "an object", value)
		return
	}
	msg.Set(field.FieldDescriptor, protoreflect.ValueOfString(Compact(value)))
}

func (d *decoder) readAmount(
	path string,
	value jsontext.Value,
	msg protoreflect.Message,
	field *Field,
	currency string,
) {
	canClear := field.Form.GetClearedBy() != ""
	if isBlank(value) || (isNull(value) && !canClear) {
		return
	}

	// A null is passed on as "": it clears only if the currency is the shop's.
	text, ok := Text(value)
	if !ok && !isNull(value) {
		d.mismatch(path, "a decimal number", value)
		return
	}
	amounts := msg.Mutable(field.FieldDescriptor).Map()
	amounts.Set(mapKey(currency), protoreflect.ValueOfString(text))
}

// readList stops at a fault, even an earlier field's.
func (d *decoder) readList(path string, array jsontext.Value, list protoreflect.List, field *Field) {
	if array.Kind() != kindArray {
		d.mismatch(path, "a list", array)
		return
	}

	for value := range Elements(array) {
		itemPath := path + "[" + strconv.Itoa(list.Len()) + "]"
		d.readItem(itemPath, value, list, field)
		if d.err != nil {
			return
		}
	}
}

func (d *decoder) readItem(path string, value jsontext.Value, list protoreflect.List, field *Field) {
	switch {
	case list.Len() >= maxItems:
		d.fail(fault.Field(path, "is past the limit of %d items in a list.", maxItems))
	case field.Kind() == protoreflect.MessageKind:
		d.readMessage(path, value, list.AppendMutable().Message())
	default:
		if parsed, ok := d.readScalar(path, value, field); ok {
			list.Append(parsed)
		}
	}
}

func (d *decoder) readMap(path string, object jsontext.Value, entries protoreflect.Map, field *Field) {
	if object.Kind() != kindObject {
		d.mismatch(path, "an object", object)
		return
	}

	for key, value := range Members(object) {
		if parsed, ok := d.readScalar(joinPath(path, key), value, field.MapValue()); ok {
			entries.Set(mapKey(key), parsed)
		}
	}
}

// readMessage reads an object, or the string that is the message's short form.
func (d *decoder) readMessage(path string, value jsontext.Value, msg protoreflect.Message) {
	name := msg.Descriptor().FullName()
	if isObject(value) && name != timestampName {
		d.readObject(path, value, msg)
		return
	}

	short, hasShortForm := shortForms[name]
	if !hasShortForm {
		d.mismatch(path, "an object", value)
		return
	}

	text, ok := Text(value)
	if !ok {
		d.mismatch(path, short.want, value)
		return
	}
	if ok := short.read(text, msg.Interface()); !ok {
		d.mismatch(path, short.want, value)
	}
}

func (d *decoder) readScalar(
	path string,
	value jsontext.Value,
	field protoreflect.FieldDescriptor,
) (protoreflect.Value, bool) {
	kind := value.Kind()
	if field.Kind() == protoreflect.BoolKind && (kind == kindTrue || kind == kindFalse) {
		return protoreflect.ValueOfBool(kind == kindTrue), true
	}

	text, hasText := Text(value)
	if kind == kindString && !hasText {
		d.fail(fault.Field(path, "is not valid UTF-8 text."))
		return protoreflect.Value{}, false
	}

	// 6.29e+12 has already lost the digits of the id that it was.
	lostDigits := field.Kind() == protoreflect.StringKind && kind == kindNumber && strings.ContainsAny(text, "eE")
	if hasText && !lostDigits {
		if parsed, ok := parseScalar(field, text); ok {
			return parsed, true
		}
	}
	d.mismatch(path, describeScalar(field), value)
	return protoreflect.Value{}, false
}

func mapKey(key string) protoreflect.MapKey {
	return protoreflect.ValueOfString(key).MapKey()
}

func joinPath(parent, key string) string {
	if parent == "" {
		return key
	}
	return parent + "." + key
}
