package wire

import (
	"bytes"
	"net/url"

	"google.golang.org/protobuf/proto"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// Input is all that a request to a JSON route says. Any part may be empty.
type Input struct {
	Path  map[string]string
	Query url.Values
	Body  []byte
	// LaterKeyWins lets a key in the body have two values. Otherwise that is refused.
	LaterKeyWins bool
}

// Unmarshal reads every part into one request, and refuses parts that disagree.
func (in Input) Unmarshal(into proto.Message) error {
	if len(bytes.TrimSpace(in.Body)) > 0 {
		d := decoder{refusesRepeats: !in.LaterKeyWins}
		if err := d.unmarshal(in.Body, into); err != nil {
			return err
		}
	}
	if err := in.addQuery(into); err != nil {
		return err
	}
	return in.addPath(into)
}

func (in Input) addQuery(into proto.Message) error {
	if len(in.Query) == 0 {
		return nil
	}
	fromBody := into.ProtoReflect()
	fromQuery := fromBody.New()
	if err := UnmarshalQuery(in.Query, fromQuery.Interface(), nil); err != nil {
		return err
	}

	// The message cannot tell a false that was given from one left out, so the body's keys are asked.
	for key := range Members(in.Body) {
		if !in.Query.Has(key) {
			continue
		}
		field := formOf(fromBody.Descriptor()).byKey[key].FieldDescriptor
		if in.Query.Get(key) != "" && !fromBody.Get(field).Equal(fromQuery.Get(field)) {
			return fault.Field(key, "has one value in the query and another in the body.")
		}
		fromQuery.Clear(field)
	}
	proto.Merge(into, fromQuery.Interface())
	return nil
}

func (in Input) addPath(into proto.Message) error {
	msg := into.ProtoReflect()
	for key, text := range in.Path {
		field := formOf(msg.Descriptor()).byKey[key]
		value, ok := parseScalar(field, text)
		if !ok {
			return badParameter(field, describeScalar(field), text)
		}
		if msg.Has(field.FieldDescriptor) && !msg.Get(field.FieldDescriptor).Equal(value) {
			return fault.Field(key,
				"is %s in the path, and something else in the query or the body.", fault.Quote(text))
		}
		msg.Set(field.FieldDescriptor, value)
	}
	return nil
}
