package wire

import (
	"bytes"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/proto"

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
func (e Extra) Path() string {
	return joinPath(e.Parent, e.Key)
}

// Unmarshal reads a request. An unknown key is refused, unless the message has
// the ignore_unknown option. A key that misspells a field is always refused.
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
			return fault.New(fault.Invalid,
				"%s is not a field of this request: write '%s'.", fault.Quote(extra.Path()), extra.Meant)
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
	value := jsontext.Value(bytes.TrimSpace(data))
	if value.Kind() != kindObject {
		return nil, fault.New(fault.Invalid, "Expected a JSON object, not %s.", describe(value))
	}

	var d decoder
	d.readObject("", value, into.ProtoReflect())
	return d.extras, d.err
}
