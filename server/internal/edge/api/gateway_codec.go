package api

import (
	"io"
	"net/url"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"github.com/grpc-ecosystem/grpc-gateway/v2/utilities"
	"google.golang.org/protobuf/proto"

	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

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
	return wire.Unmarshal(data, into.(proto.Message))
}

func (contractJSON) NewDecoder(body io.Reader) runtime.Decoder {
	return runtime.DecoderFunc(func(into any) error {
		if err := decodeInput(body, into.(proto.Message)); err != nil {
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
