// Package wire reads and writes the contract's JSON for any message, from its
// descriptor and the JsonForm options in the protos. It differs from protojson:
// integers are bare, keys are snake_case, enums are lower case, null can clear,
// and the harmless loose forms that PHP sends are read.
//
// Three kinds of field are not one key with one value:
//
//   - An envelope's oneof travels as two keys: "event_type" names the member, and
//     "data" holds it.
//   - A map of amounts travels as a key for each currency, such as "price_jod".
//   - A raw field is a string in the message, and a JSON object on the wire.
//
// It also reads the other ways in which a request comes, so that one rule holds for them all:
// what a caller says is obeyed or refused. They are a route's query and path (route.go), an
// RPC's JSON (rpc.go) and binary (binary.go). What may be passed over is in extra.go.
package wire

import (
	"cmp"
	"strings"
	"sync"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/money"
)

// Field is a message's field and how it travels.
type Field struct {
	protoreflect.FieldDescriptor
	Key  string
	Form *jisrv1.JsonForm
}

// form is how a message travels.
type form struct {
	// fields are all that travel in JSON, in order.
	fields []*Field
	// byKey has the fields that travel under one key of their own.
	byKey map[string]*Field
	// keyByLetters finds the key that a misspelling meant.
	keyByLetters map[string]string
	// byEventType and eventTypes are empty unless the message is an envelope.
	byEventType   map[string]*Field
	eventTypes    []string
	ignoreUnknown bool

	// rpc is how the message travels in an RPC's JSON. It is nil in that form itself.
	rpc *form
	// oneofs is empty but in the RPC form.
	oneofs []protoreflect.OneofDescriptor
}

var forms sync.Map // protoreflect.MessageDescriptor → *form

func formOf(desc protoreflect.MessageDescriptor) *form {
	if known, ok := forms.Load(desc); ok {
		return known.(*form)
	}
	f := newForm(desc)
	forms.Store(desc, f)
	return f
}

func newForm(desc protoreflect.MessageDescriptor) *form {
	f := &form{
		byKey:         map[string]*Field{},
		keyByLetters:  map[string]string{},
		byEventType:   map[string]*Field{},
		ignoreUnknown: proto.GetExtension(desc.Options(), jisrv1.E_IgnoreUnknown).(bool),
		rpc:           newRPCForm(desc),
	}
	for i := range desc.Fields().Len() {
		field := newField(desc.Fields().Get(i))
		if !field.Form.GetRpcOnly() {
			f.add(field)
		}
	}
	return f
}

func newField(desc protoreflect.FieldDescriptor) *Field {
	options := proto.GetExtension(desc.Options(), jisrv1.E_Json).(*jisrv1.JsonForm)
	return &Field{
		FieldDescriptor: desc,
		Key:             cmp.Or(options.GetName(), string(desc.Name())),
		Form:            options,
	}
}

func (f *form) add(field *Field) {
	f.fields = append(f.fields, field)

	if eventType := field.Form.GetEventType(); eventType != "" {
		f.byEventType[eventType] = field
		f.eventTypes = append(f.eventTypes, eventType)
		return
	}
	if field.Form.GetCurrencyPrefix() == "" {
		f.addKey(field)
	}
}

func (f *form) addKey(field *Field) {
	f.byKey[field.Key] = field
	f.keyByLetters[letters(field.Key)] = field.Key
}

func (f *form) isRPC() bool {
	return f.rpc == nil
}

func (f *form) isEnvelope() bool {
	return len(f.eventTypes) > 0
}

// byCurrencyKey returns the field and currency of a key such as "price_jod", or nil.
func (f *form) byCurrencyKey(key string) (*Field, string) {
	for _, field := range f.fields {
		prefix := field.Form.GetCurrencyPrefix()
		if prefix == "" || !strings.HasPrefix(key, prefix) {
			continue
		}
		if currency, ok := money.Currency(key[len(prefix):]); ok {
			return field, currency
		}
	}
	return nil, ""
}

// nameOf returns one name for all the keys that set the same value, or "" for an extra.
func (f *form) nameOf(key string) string {
	if field := f.byKey[key]; field != nil {
		return string(field.Name())
	}
	if field, currency := f.byCurrencyKey(key); field != nil {
		return field.Form.GetCurrencyPrefix() + currency
	}
	return ""
}

// meant returns the key that this one is likely to stand for, or "".
func (f *form) meant(key string) string {
	spelt := letters(key)
	if meant := f.keyByLetters[spelt]; meant != "" {
		return meant
	}
	if meant := f.meantInFils(key); meant != "" {
		return meant
	}

	for _, field := range f.fields {
		prefix := field.Form.GetCurrencyPrefix()
		if prefix == "" {
			continue
		}
		code, hasPrefix := strings.CutPrefix(spelt, letters(prefix))
		if _, isCurrency := money.Currency(code); hasPrefix && isCurrency {
			return prefix + code
		}
		if spelt == letters(field.Key) {
			return prefix + "<currency>"
		}
	}
	return ""
}

// meantInFils takes such as amount_jod for amount_fils, where the amount has no decimal form.
func (f *form) meantInFils(key string) string {
	end := strings.LastIndex(key, "_")
	if field, _ := f.byCurrencyKey(key); end < 0 || field != nil {
		return ""
	}
	inFils := key[:end] + "_fils"
	if _, isCurrency := money.Currency(key[end+1:]); !isCurrency || f.byKey[inFils] == nil {
		return ""
	}
	return inFils
}

var withoutSeparators = strings.NewReplacer("_", "", "-", "")

// letters is what a key shares with its likely misspellings, such as deliveryFee
// for delivery_fee_fils.
func letters(key string) string {
	joined := withoutSeparators.Replace(strings.ToLower(key))
	return strings.TrimSuffix(joined, "fils")
}

// Fields returns the fields of a message that travel in JSON, in order.
func Fields(desc protoreflect.MessageDescriptor) []*Field {
	return formOf(desc).fields
}

// EventType returns the event_type of an envelope, or "" if it has no data.
func EventType(envelope proto.Message) string {
	msg := envelope.ProtoReflect()
	for _, field := range formOf(msg.Descriptor()).fields {
		eventType := field.Form.GetEventType()
		if eventType != "" && msg.Has(field.FieldDescriptor) {
			return eventType
		}
	}
	return ""
}
