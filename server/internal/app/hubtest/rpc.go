package hubtest

import (
	"errors"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"sync"

	"connectrpc.com/connect"
	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

var allMethods = sync.OnceValues(api.Methods)

// rpc is the method that a JSON route stands for.
type rpc struct {
	method *api.Method
	route  api.Route
	// params are those of both the path and the query.
	params url.Values
}

// rpcResult is a response or an error, and the headers that came with an error.
type rpcResult struct {
	response proto.Message
	err      error
	header   http.Header
}

// callRPC makes the typed RPC that a JSON route stands for, and writes its reply as
// the route would, so that one scenario serves every protocol.
func (c *Client) callRPC(verb, path, body string) *Reply {
	c.T.Helper()
	call := c.findRPC(verb, path)
	request := c.newRequest(call, body)

	var result rpcResult
	if c.Protocol == GRPC {
		result = c.invokeWithGRPC(call.method, request)
	} else {
		result = c.invokeWithGoClient(call.method, request)
	}

	reply := &Reply{T: c.T, Call: string(c.Protocol) + " " + verb + " " + path, Header: result.header}
	if result.err != nil {
		reply.Status = rpcFailed
		reply.Body = errorBody(result.err)
		return reply
	}
	reply.Status = http.StatusOK
	reply.Body = call.responseBody(result.response)
	return reply
}

func (c *Client) findRPC(verb, path string) rpc {
	c.T.Helper()
	target, err := url.Parse(path)
	Must(c.T, err)
	methods, err := allMethods()
	Must(c.T, err)

	for _, method := range methods {
		for _, route := range method.Routes {
			if route.Verb != verb {
				continue
			}
			if params, ok := route.Match(target.EscapedPath()); ok {
				maps.Copy(params, target.Query())
				return rpc{method: method, route: route, params: params}
			}
		}
	}
	c.T.Fatalf("no RPC stands behind %s %s", verb, target)
	return rpc{}
}

func (c *Client) newRequest(call rpc, body string) proto.Message {
	c.T.Helper()
	request := newMessage(call.method.Input())
	switch request := request.(type) {
	case *jisrv1.UploadBatchRequest:
		request.File = []byte(body)
	case *jisrv1.SendEventsRequest:
		request.Events = c.decodeEvents(body)
	default:
		if body != "" {
			Must(c.T, wire.Unmarshal([]byte(body), request))
		}
	}
	Must(c.T, wire.UnmarshalQuery(call.params, request, nil))
	return request
}

// decodeEvents reads one envelope, or a list of them.
func (c *Client) decodeEvents(body string) []*jisrv1.Event {
	c.T.Helper()
	envelopes := strings.Trim(strings.TrimSpace(body), "[]")
	var events []*jisrv1.Event
	for envelope := range wire.Elements(jsontext.Value(List(envelopes))) {
		event := &jisrv1.Event{}
		_, err := wire.Decode(envelope, event)
		Must(c.T, err)
		events = append(events, event)
	}
	return events
}

func newMessage(desc protoreflect.MessageDescriptor) proto.Message {
	kind, _ := protoregistry.GlobalTypes.FindMessageByName(desc.FullName())
	return kind.New().Interface()
}

// invokeWithGRPC uses grpc-go, which shares no code with the hub.
func (c *Client) invokeWithGRPC(method *api.Method, request proto.Message) rpcResult {
	conn, err := transportsTo(*c.URL).grpc()
	Must(c.T, err)

	ctx := metadata.AppendToOutgoingContext(c.T.Context(), "x-api-key", c.Key, "x-shop", c.Header.Get("X-Shop"))
	response := newMessage(method.Output())
	var header, trailer metadata.MD
	err = conn.Invoke(ctx, method.Procedure, request, response, grpc.Header(&header), grpc.Trailer(&trailer))

	retryAfter := metadata.Join(header, trailer).Get("retry-after")
	return rpcResult{response: response, err: err, header: http.Header{"Retry-After": retryAfter}}
}

// invokeWithGoClient uses our own Go client, for Connect and gRPC-Web.
func (c *Client) invokeWithGoClient(method *api.Method, request proto.Message) rpcResult {
	client := transportsTo(*c.URL).goClient(caller{key: c.Key, shop: c.Header.Get("X-Shop"), protocol: c.Protocol})
	function := c.findService(client, method).MethodByName(string(method.Name()))
	returned := function.Call([]reflect.Value{reflect.ValueOf(c.T.Context()), reflect.ValueOf(request)})

	result := rpcResult{response: returned[0].Interface().(proto.Message)}
	result.err, _ = returned[1].Interface().(error)
	if failure, ok := errors.AsType[*connect.Error](result.err); ok {
		result.header = failure.Meta()
	}
	return result
}

// findService returns the field of the Go client that has a method.
func (c *Client) findService(client *jisr.Client, method *api.Method) reflect.Value {
	name := string(method.Parent().Name())
	for field, service := range reflect.ValueOf(client).Elem().Fields() {
		if field.Type.Name() == name+"Client" {
			return service
		}
	}
	c.T.Fatalf("the Go client lacks %s", name)
	return reflect.Value{}
}

// responseBody writes a response as its route does, which may send just one of its fields.
func (call rpc) responseBody(response proto.Message) string {
	if call.route.ResponseBody != "" {
		field := call.method.Output().Fields().ByName(protoreflect.Name(call.route.ResponseBody))
		response = response.ProtoReflect().Get(field).Message().Interface()
	}
	return string(wire.Marshal(response))
}

// errorBody writes an error from either client as a route does.
func errorBody(err error) string {
	failure, ok := errors.AsType[*connect.Error](err)
	if !ok {
		fromGRPC := status.Convert(err)
		failure = connect.NewError(connect.Code(fromGRPC.Code()), errors.New(fromGRPC.Message()))
	}
	return string(api.Encode(map[string]string{"error": failure.Message(), "code": failure.Code().String()}))
}
