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

// decoder reads one JSON value into a message, and collects the unknown keys. Each
// method is given the path by which a fault names its value.
type decoder struct {
	// rpc reads protojson's spellings as well as the contract's.
	rpc bool
	// refusesRepeats refuses a key that has two values. Otherwise the later wins.
	refusesRepeats bool

	extras []Extra
}

func mismatch(path, want string, got jsontext.Value) error {
	return fault.Field(path, "must be %s, not %s.", want, describe(got))
}

// firstFault lets reading go on past a bad field, so that the others are set.
func firstFault(earlier, later error) error {
	if earlier != nil {
		return earlier
	}
	return later
}

func (d *decoder) readObject(path string, object jsontext.Value, msg protoreflect.Message) error {
	form := formOf(msg.Descriptor())
	if d.rpc {
		form = form.rpc
	}

	var first error
	if d.refusesRepeats {
		first = d.checkMembers(path, object, form)
	}

	// An envelope's data may come before its type, so both wait until the end.
	var eventType, data jsontext.Value
	for key, value := range Members(object) {
		switch {
		case form.isEnvelope() && key == "event_type":
			eventType = value
		case form.isEnvelope() && key == "data":
			data = value
		default:
			first = firstFault(first, d.readMember(path, key, value, msg, form))
		}
	}

	if !form.isEnvelope() {
		return first
	}
	return firstFault(first, d.readEventData(path, eventType, data, msg, form))
}

// readMember reads a field, an amount in a currency, or else an extra.
func (d *decoder) readMember(parent, key string, value jsontext.Value, msg protoreflect.Message, form *form) error {
	if field := form.byKey[key]; field != nil {
		return d.readField(joinPath(parent, key), value, msg, field)
	}
	if field, currency := form.byCurrencyKey(key); field != nil {
		return readAmount(joinPath(parent, key), value, msg, field, currency)
	}

	if len(d.extras) < maxItems {
		d.extras = append(d.extras, Extra{Parent: parent, Key: key, Meant: form.meant(key), value: value})
	}
	return nil
}

// readEventData reads an envelope's data into the member that its event type names.
func (d *decoder) readEventData(
	path string,
	eventType, data jsontext.Value,
	msg protoreflect.Message,
	form *form,
) error {
	name, _ := Text(eventType)
	field := form.byEventType[name]

	switch {
	case isNull(eventType):
		return fault.Field("event_type", "is required: one of %s.", strings.Join(form.eventTypes, ", "))
	case field == nil:
		return mismatch("event_type", "one of "+strings.Join(form.eventTypes, ", "), eventType)
	case isNull(data):
		return fault.Field("data", "is required and must be an object.")
	case !isObject(data):
		return mismatch("data", "an object", data)
	default:
		return d.readObject(path, data, msg.Mutable(field.FieldDescriptor).Message())
	}
}

func (d *decoder) readField(path string, value jsontext.Value, msg protoreflect.Message, field *Field) error {
	// This key replaces an equal one. But over RPC, a key such as "price_jod" may have begun its map.
	if !d.rpc || !field.IsMap() {
		msg.Clear(field.FieldDescriptor)
	}

	isText := !field.IsList() && !field.IsMap() && field.Kind() == protoreflect.StringKind
	switch {
	case saysNothing(value, field):
		d.markCleared(msg, field)
		return nil
	case field.Form.GetRaw():
		return readRaw(path, value, msg, field)
	case !isText && isBlank(value):
		// Where no text is wanted, a blank string is as if the key had been left out.
		return nil
	case field.IsList():
		return d.readList(path, value, msg.Mutable(field.FieldDescriptor).List(), field)
	case field.IsMap():
		return d.readMap(path, value, msg.Mutable(field.FieldDescriptor).Map(), field)
	case field.Kind() == protoreflect.MessageKind:
		return d.readMessage(path, value, msg.Mutable(field.FieldDescriptor).Message())
	}

	parsed, err := d.readScalar(path, value, field)
	if err != nil {
		return err
	}
	msg.Set(field.FieldDescriptor, parsed)
	return nil
}

// saysNothing reports a null, and an empty list or map.
func saysNothing(value jsontext.Value, field *Field) bool {
	isCollection := field.IsList() || field.IsMap()
	return isNull(value) || (isCollection && isEmpty(value))
}

// markCleared sets the flag that tells a cleared field from one left out, if the field has
// one. An RPC's caller sets it itself.
func (d *decoder) markCleared(msg protoreflect.Message, field *Field) {
	name := field.Form.GetClearedBy()
	if name == "" || d.rpc {
		return
	}
	flag := msg.Descriptor().Fields().ByName(protoreflect.Name(name))
	msg.Set(flag, protoreflect.ValueOfBool(true))
}

func readRaw(path string, value jsontext.Value, msg protoreflect.Message, field *Field) error {
	if isEmpty(value) || isBlank(value) {
		return nil
	}
	if value.Kind() != kindObject {
		return mismatch(path, "an object", value)
	}
	msg.Set(field.FieldDescriptor, protoreflect.ValueOfString(Compact(value)))
	return nil
}

func readAmount(path string, value jsontext.Value, msg protoreflect.Message, field *Field, currency string) error {
	canClear := field.Form.GetClearedBy() != ""
	if isBlank(value) || (isNull(value) && !canClear) {
		return nil
	}

	// A null is passed on as "": it clears only if the currency is the shop's.
	text, ok := Text(value)
	if !ok && !isNull(value) {
		return mismatch(path, "a decimal number", value)
	}
	amounts := msg.Mutable(field.FieldDescriptor).Map()
	amounts.Set(mapKey(currency), protoreflect.ValueOfString(text))
	return nil
}

// readList stops at its first bad item.
func (d *decoder) readList(path string, array jsontext.Value, list protoreflect.List, field *Field) error {
	if array.Kind() != kindArray {
		return mismatch(path, "a list", array)
	}

	for value := range Elements(array) {
		if err := d.readItem(itemPath(path, list.Len()), value, list, field); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) readItem(path string, value jsontext.Value, list protoreflect.List, field *Field) error {
	if list.Len() >= maxItems {
		return fault.Field(path, "is past the limit of %d items in a list.", maxItems)
	}
	if field.Kind() == protoreflect.MessageKind {
		return d.readMessage(path, value, list.AppendMutable().Message())
	}

	parsed, err := d.readScalar(path, value, field)
	if err != nil {
		return err
	}
	list.Append(parsed)
	return nil
}

func (d *decoder) readMap(path string, object jsontext.Value, entries protoreflect.Map, field *Field) error {
	if object.Kind() != kindObject {
		return mismatch(path, "an object", object)
	}

	for key, value := range Members(object) {
		parsed, err := d.readScalar(joinPath(path, key), value, field.MapValue())
		if err != nil {
			return err
		}
		earlier := entries.Get(mapKey(key))
		if d.refusesRepeats && earlier.IsValid() && !earlier.Equal(parsed) {
			return givenTwice(joinPath(path, key))
		}
		entries.Set(mapKey(key), parsed)
	}
	return nil
}

// readMessage reads an object, or the string that is the message's short form.
func (d *decoder) readMessage(path string, value jsontext.Value, msg protoreflect.Message) error {
	name := msg.Descriptor().FullName()
	if isObject(value) && name != timestampName {
		return d.readObject(path, value, msg)
	}

	short, hasShortForm := shortForms[name]
	if !hasShortForm {
		return mismatch(path, "an object", value)
	}

	text, ok := Text(value)
	if !ok {
		return mismatch(path, short.want, value)
	}
	if ok := short.read(text, msg.Interface()); !ok {
		return mismatch(path, short.want, value)
	}
	return nil
}

func (d *decoder) readScalar(
	path string,
	value jsontext.Value,
	field protoreflect.FieldDescriptor,
) (protoreflect.Value, error) {
	kind := value.Kind()
	if field.Kind() == protoreflect.BoolKind && (kind == kindTrue || kind == kindFalse) {
		return protoreflect.ValueOfBool(kind == kindTrue), nil
	}

	text, hasText := Text(value)
	if kind == kindString && !hasText {
		return protoreflect.Value{}, fault.Field(path, "is not valid UTF-8 text.")
	}

	parse := parseScalar
	if d.rpc {
		parse = parseRPCScalar
	}
	// 6.29e+12 has already lost the digits of the id that it was.
	lostDigits := field.Kind() == protoreflect.StringKind && kind == kindNumber && strings.ContainsAny(text, "eE")
	if hasText && !lostDigits {
		if parsed, ok := parse(field, text); ok {
			return parsed, nil
		}
	}
	return protoreflect.Value{}, mismatch(path, describeScalar(field), value)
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

func itemPath(list string, index int) string {
	return list + "[" + strconv.Itoa(index) + "]"
}
