package wire

import (
	"bytes"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/proto"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// Unmarshal reads a request. An unknown key is refused, unless the message has
// the ignore_unknown option. A key that misspells a field is always refused.
func Unmarshal(data []byte, into proto.Message) error {
	var d decoder
	return d.unmarshal(data, into)
}

func (d *decoder) unmarshal(data []byte, into proto.Message) error {
	if err := CheckSyntax(data); err != nil {
		return err
	}
	extras, err := d.decode(data, into)
	if err != nil {
		return err
	}
	return CheckExtras(extras, IgnoresUnknown(into.ProtoReflect().Descriptor()))
}

// Decode reads JSON that has passed CheckSyntax, and returns the keys that it
// had no field for. It reads on past a bad field, so that the others (an event's
// id above all) are set, and returns a fault for the first. Of two equal keys the later wins.
//
// An envelope may be spelt as an RPC's is, so that one which came that way can be logged
// and replayed as it came.
func Decode(data []byte, into proto.Message) ([]Extra, error) {
	var d decoder
	extras, err := d.decode(data, into)
	if err != nil && isRPCEnvelope(data, formOf(into.ProtoReflect().Descriptor())) {
		proto.Reset(into)
		return DecodeRPC(data, into)
	}
	return extras, err
}

func (d *decoder) decode(data []byte, into proto.Message) ([]Extra, error) {
	value := jsontext.Value(bytes.TrimSpace(data))
	if value.Kind() != kindObject {
		return nil, fault.New(fault.Invalid, "Expected a JSON object, not %s.", describe(value))
	}
	err := d.readObject("", value, into.ProtoReflect())
	return d.extras, err
}
