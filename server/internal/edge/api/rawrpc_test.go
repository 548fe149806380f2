package api_test

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"

	"connectrpc.com/connect"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// transport is one way in which an RPC's message can travel.
type transport struct {
	name    string
	codec   string
	options []connect.ClientOption
}

func transportsOf(codec string) []transport {
	return []transport{
		{name: "Connect", codec: codec},
		{name: "Connect GET", codec: codec, options: []connect.ClientOption{connect.WithHTTPGet()}},
		{name: "gRPC", codec: codec, options: []connect.ClientOption{connect.WithGRPC()}},
		{name: "gRPC-Web", codec: codec, options: []connect.ClientOption{connect.WithGRPCWeb()}},
	}
}

var (
	jsonTransports   = append(transportsOf("json"), transport{name: "Connect", codec: "json; charset=utf-8"})
	binaryTransports = transportsOf("proto")
)

// rawCodec sends and receives messages as they are, so that a test can send what no client would.
type rawCodec string

func (c rawCodec) Name() string   { return string(c) }
func (c rawCodec) IsBinary() bool { return c == "proto" }

func (rawCodec) Marshal(message any) ([]byte, error)         { return []byte(*message.(*string)), nil }
func (c rawCodec) MarshalStable(message any) ([]byte, error) { return c.Marshal(message) }

func (rawCodec) Unmarshal(data []byte, into any) error {
	if status, ok := into.(proto.Message); ok {
		return proto.Unmarshal(data, status)
	}
	*into.(*string) = string(data)
	return nil
}

// call sends a message, and returns the reply (a stream's first) in the contract's JSON.
func (via transport) call(c *Client, method *api.Method, message string) *Reply {
	c.T.Helper()
	reply := &Reply{T: c.T, Call: strings.Join([]string{via.name, via.codec, method.Procedure, message}, " ")}

	body, err := via.exchange(c, method, message)
	if failure, ok := errors.AsType[*connect.Error](err); ok {
		// Reply.Fails wants the status of the code, which only invalid_argument needs here.
		reply.Status = http.StatusBadRequest
		reply.Body = string(api.Encode(map[string]string{"error": failure.Message(), "code": failure.Code().String()}))
		return reply
	}
	Must(c.T, err)

	response := newMessage(method.Output())
	if via.codec == "proto" {
		Must(c.T, proto.Unmarshal([]byte(body), response))
	} else {
		Must(c.T, protojson.Unmarshal([]byte(body), response))
	}
	reply.Status = http.StatusOK
	reply.Body = string(wire.Marshal(response))
	return reply
}

// rawHTTP keeps no connection, which would outlive its hub.
var rawHTTP = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}

func (via transport) exchange(c *Client, method *api.Method, message string) (string, error) {
	options := append(slices.Clone(via.options), connect.WithCodec(rawCodec(via.codec)))
	if isRead(method) {
		options = append(options, connect.WithIdempotency(connect.IdempotencyNoSideEffects))
	}
	client := connect.NewClient[string, string](rawHTTP, *c.URL+method.Procedure, options...)
	req := connect.NewRequest(&message)
	req.Header().Set("X-API-Key", c.Key)

	if !method.IsStreamingServer() {
		res, err := client.CallUnary(c.T.Context(), req)
		if err != nil {
			return "", err
		}
		return *res.Msg, nil
	}

	stream, err := client.CallServerStream(c.T.Context(), req)
	if err != nil {
		return "", err
	}
	defer stream.Close()
	stream.Receive()
	return *stream.Msg(), stream.Err()
}

func newMessage(desc protoreflect.MessageDescriptor) proto.Message {
	kind, _ := protoregistry.GlobalTypes.FindMessageByName(desc.FullName())
	return kind.New().Interface()
}

func isRead(method *api.Method) bool {
	return method.IsStreamingServer() || method.Routes[0].Verb == http.MethodGet
}

func everyMethod(t *testing.T) []*api.Method {
	t.Helper()
	methods, err := api.Methods()
	Must(t, err)
	return methods
}

func methodNamed(t *testing.T, name protoreflect.Name) *api.Method {
	t.Helper()
	methods := everyMethod(t)
	return methods[slices.IndexFunc(methods, func(m *api.Method) bool { return m.Name() == name })]
}

// admittedTo returns a client that may call a method.
func admittedTo(s *Shop, method *api.Method) *Client {
	roles := method.Access.GetRoles()
	switch {
	case slices.Contains(roles, jisrv1.Role_ROLE_OWNER):
		return s.Owner
	case slices.Contains(roles, jisrv1.Role_ROLE_CONNECTOR):
		return s.Connector
	case slices.Contains(roles, jisrv1.Role_ROLE_STOREFRONT):
		return s.Storefront
	default:
		return s.Operator
	}
}

func encoded(t *testing.T, msg proto.Message) string {
	t.Helper()
	data, err := proto.Marshal(msg)
	Must(t, err)
	return string(data)
}
