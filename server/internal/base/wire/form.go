// Package wire reads and writes the contract's JSON for any message, from its
// descriptor and the JsonForm options in the protos. It differs from protojson:
// integers are bare, keys are snake_case, enums are lower case, null can clear,
// and the harmless loose forms that PHP sends are read.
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

const timestampName = "google.protobuf.Timestamp"

// Field is a message's field and how it travels.
type Field struct {
	protoreflect.FieldDescriptor
	Key  string
	Form *jisrv1.JsonForm
}

// form is how a message travels.
type form struct {
	fields        []*Field
	byKey         map[string]*Field
	byLetters     map[string]string
	byEventType   map[string]*Field
	eventTypes    []string
	ignoreUnknown bool
}

var forms sync.Map // protoreflect.MessageDescriptor → *form

func formOf(desc protoreflect.MessageDescriptor) *form {
	if known, ok := forms.Load(desc); ok {
		return known.(*form)
	}
	f := &form{
		byKey:         map[string]*Field{},
		byLetters:     map[string]string{},
		byEventType:   map[string]*Field{},
		ignoreUnknown: proto.GetExtension(desc.Options(), jisrv1.E_IgnoreUnknown).(bool),
	}
	for i := range desc.Fields().Len() {
		field := &Field{FieldDescriptor: desc.Fields().Get(i)}
		field.Form = proto.GetExtension(field.Options(), jisrv1.E_Json).(*jisrv1.JsonForm)
		if field.Form.GetRpcOnly() {
			continue
		}
		field.Key = cmp.Or(field.Form.GetName(), string(field.Name()))
		f.fields = append(f.fields, field)
		if eventType := field.Form.GetEventType(); eventType != "" {
			f.byEventType[eventType] = field
			f.eventTypes = append(f.eventTypes, eventType)
		} else if field.Form.GetCurrencyPrefix() == "" {
			f.byKey[field.Key], f.byLetters[letters(field.Key)] = field, field.Key
		}
	}
	forms.Store(desc, f)
	return f
}

// letters is what a key shares with its likely misspellings, such as deliveryFee
// for delivery_fee_fils.
func letters(key string) string {
	return strings.TrimSuffix(strings.NewReplacer("_", "", "-", "").Replace(strings.ToLower(key)), "fils")
}

// Fields returns the fields of a message that travel in JSON, in order.
func Fields(desc protoreflect.MessageDescriptor) []*Field { return formOf(desc).fields }

// byCurrencyKey returns the field and currency of a key such as "price_jod".
func (f *form) byCurrencyKey(key string) (*Field, string) {
	for _, field := range f.fields {
		if prefix := field.Form.GetCurrencyPrefix(); prefix != "" && strings.HasPrefix(key, prefix) {
			if currency, ok := money.Currency(key[len(prefix):]); ok {
				return field, currency
			}
		}
	}
	return nil, ""
}

// EventType returns the event_type of an envelope, or "" if it has no data.
func EventType(envelope proto.Message) string {
	msg := envelope.ProtoReflect()
	for _, field := range formOf(msg.Descriptor()).fields {
		if field.Form.GetEventType() != "" && msg.Has(field.FieldDescriptor) {
			return field.Form.GetEventType()
		}
	}
	return ""
}
