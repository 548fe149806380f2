package api

import (
	"bytes"
	"io"
	"net/url"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"github.com/grpc-ecosystem/grpc-gateway/v2/utilities"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
)

const byteOrderMark = "\ufeff"

// contractJSON is the gateway's marshaler, whatever the Content-Type: legacy
// systems often send a wrong one.
type contractJSON struct{}

func (contractJSON) ContentType(any) string {
	return "application/json"
}

func (contractJSON) Marshal(value any) ([]byte, error) {
	return marshalReply(value.(proto.Message)), nil
}

func marshalReply(reply proto.Message) []byte {
	return append(wire.Marshal(reply), '\n')
}

func (contractJSON) Unmarshal(data []byte, into any) error {
	if events, ok := into.(*jisrv1.SendEventsRequest); ok {
		return splitEvents(data, events)
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return nil
	}
	return wire.Unmarshal(data, into.(proto.Message))
}

func (c contractJSON) NewDecoder(body io.Reader) runtime.Decoder {
	return runtime.DecoderFunc(func(into any) error {
		data, err := ReadBody(body)
		if err != nil {
			return flattenFault(err)
		}
		data = bytes.TrimPrefix(data, []byte(byteOrderMark))
		if err := c.Unmarshal(data, into); err != nil {
			return flattenFault(err)
		}
		return nil
	})
}

func (contractJSON) NewEncoder(w io.Writer) runtime.Encoder {
	return runtime.EncoderFunc(func(value any) error {
		_, err := w.Write(wire.Marshal(value.(proto.Message)))
		return err
	})
}

// splitEvents takes one envelope or an array of them. It leaves each undecoded, so
// that one which cannot be read fails alone.
func splitEvents(data []byte, into *jisrv1.SendEventsRequest) error {
	if jsontext.Value(data).Kind() != '[' {
		if err := wire.CheckSyntax(data); err != nil {
			return err
		}
		return addEnvelope(into, data)
	}

	// An array only has to be valid JSON: nesting too is checked for each envelope apart.
	if err := wire.CheckSyntax(data); err != nil && !wire.IsValid(data) {
		return err
	}
	for envelope := range wire.Elements(data) {
		if err := addEnvelope(into, envelope); err != nil {
			return err
		}
	}
	return nil
}

func addEnvelope(req *jisrv1.SendEventsRequest, envelope []byte) error {
	if len(req.GetEvents()) == inbox.MaxEvents {
		return inbox.ErrTooMany
	}
	undecoded := &jisrv1.Event_EnvelopeJson{EnvelopeJson: string(envelope)}
	req.Events = append(req.Events, &jisrv1.Event{Data: undecoded})
	return nil
}

// The gateway keeps its query parser in a global, so it is set once.
var _ = runtime.NewServeMux(runtime.SetQueryParameterParser(queryParser{}))

// queryParser reads a query as the contract spells it.
type queryParser struct{}

func (queryParser) Parse(into proto.Message, query url.Values, inPath *utilities.DoubleArray) error {
	isInPath := func(key string) bool { return inPath.HasCommonPrefix([]string{key}) }
	if err := wire.UnmarshalQuery(query, into, isInPath); err != nil {
		return flattenFault(err)
	}
	return nil
}
