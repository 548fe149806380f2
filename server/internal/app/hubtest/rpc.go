package hubtest

import (
	"errors"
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

var methods = sync.OnceValues(api.Methods)

// call makes the typed RPC that a JSON route stands for, and writes its reply as
// the route would, so that one scenario serves every protocol.
func (c *Client) call(verb, path, body string) *Reply {
	c.T.Helper()
	target, err := url.Parse(path)
	Must(c.T, err)
	method, route, params := c.routeOf(verb, target)
	req := newMessage(method.Input())
	switch typed := req.(type) {
	case *jisrv1.UploadBatchRequest:
		typed.File = []byte(body)
	case *jisrv1.SendEventsRequest:
		for envelope := range wire.Elements(jsontext.Value("[" + strings.Trim(strings.TrimSpace(body), "[]") + "]")) {
			typed.Events = append(typed.Events, &jisrv1.Event{})
			_, err := wire.Decode(envelope, typed.GetEvents()[len(typed.GetEvents())-1])
			Must(c.T, err)
		}
	default:
		if body != "" {
			Must(c.T, wire.Unmarshal([]byte(body), req))
		}
	}
	Must(c.T, wire.UnmarshalQuery(params, req, nil))

	reply := &Reply{T: c.T, Call: string(c.Protocol) + " " + verb + " " + path, Status: http.StatusOK}
	res, err := c.invoke(method, req, reply)
	if err != nil {
		failure, ok := errors.AsType[*connect.Error](err)
		if !ok {
			failure = connect.NewError(connect.Code(status.Code(err)), errors.New(status.Convert(err).Message()))
		}
		reply.Status = rpcFailed
		reply.Body = string(api.Encode(map[string]string{"error": failure.Message(), "code": failure.Code().String()}))
		return reply
	}
	if route.ResponseBody != "" {
		res = res.ProtoReflect().Get(method.Output().Fields().ByName(protoreflect.Name(route.ResponseBody))).Message().Interface()
	}
	reply.Body = string(wire.Marshal(res))
	return reply
}

func (c *Client) routeOf(verb string, target *url.URL) (*api.Method, api.Route, url.Values) {
	all, err := methods()
	Must(c.T, err)
	for _, method := range all {
		for _, route := range method.Routes {
			if params, ok := route.Match(target.EscapedPath()); ok && route.Verb == verb {
				for name, values := range target.Query() {
					params[name] = values
				}
				return method, route, params
			}
		}
	}
	c.T.Fatalf("no RPC stands behind %s %s", verb, target)
	return nil, api.Route{}, nil
}

func newMessage(desc protoreflect.MessageDescriptor) proto.Message {
	kind, _ := protoregistry.GlobalTypes.FindMessageByName(desc.FullName())
	return kind.New().Interface()
}

// invoke uses grpc-go for gRPC, and our own Go client for the others.
func (c *Client) invoke(method *api.Method, req proto.Message, reply *Reply) (proto.Message, error) {
	shared := connectionsTo(*c.URL)
	if c.Protocol == GRPC {
		conn, err := shared.grpc()
		Must(c.T, err)
		res, trailer := newMessage(method.Output()), metadata.MD{}
		ctx := metadata.AppendToOutgoingContext(c.T.Context(), "x-api-key", c.Key, "x-shop", c.Header.Get("X-Shop"))
		var header metadata.MD
		err = conn.Invoke(ctx, method.Procedure, req, res, grpc.Header(&header), grpc.Trailer(&trailer))
		reply.Header = http.Header{"Retry-After": metadata.Join(header, trailer).Get("retry-after")}
		return res, err
	}
	config := jisr.Config{URL: *c.URL, Key: c.Key, Shop: c.Header.Get("X-Shop"), HTTPClient: shared.http, MaxAttempts: 1}
	if c.Protocol == GRPCWeb {
		config.Options = append(config.Options, connect.WithGRPCWeb())
	}
	for field, service := range reflect.ValueOf(jisr.New(config)).Elem().Fields() {
		if field.Type.Name() != string(method.Parent().Name())+"Client" {
			continue
		}
		out := service.MethodByName(string(method.Name())).Call([]reflect.Value{reflect.ValueOf(c.T.Context()), reflect.ValueOf(req)})
		err, _ := out[1].Interface().(error)
		if failure, ok := errors.AsType[*connect.Error](err); ok {
			reply.Header = failure.Meta()
		}
		return out[0].Interface().(proto.Message), err
	}
	c.T.Fatalf("the Go client lacks %s", method.Parent().Name())
	return nil, nil
}
