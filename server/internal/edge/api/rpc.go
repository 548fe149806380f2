package api

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strings"

	"connectrpc.com/connect"
	"connectrpc.com/grpcreflect"
)

const (
	// minCompressedBytes is the size below which gzip costs more time than it saves.
	minCompressedBytes = 8 << 10

	maxReflectionRequestBytes = 64 << 10
)

// mountRPC adds each RPC of one service behind the guard. Each has a handler of its
// own, since each has its own limit of size.
func mountRPC[Handler any](m *mounter, newHandler func(Handler, ...connect.HandlerOption) (string, http.Handler)) {
	service := any(m.API).(Handler)
	servicePath, _ := newHandler(service)
	for _, method := range m.methods {
		if !strings.HasPrefix(method.Procedure, servicePath) {
			continue
		}
		_, handler := newHandler(service, m.rpcOptions(method)...)
		m.mux.Handle(method.Procedure, m.guardRPC(method, handler))
	}
}

func (a *API) rpcOptions(method *Method) []connect.HandlerOption {
	newDecompressor := func() connect.Decompressor { return &cappedGzip{limit: maxRequestBytes(method.Access)} }
	newCompressor := func() connect.Compressor { return gzip.NewWriter(io.Discard) }
	return []connect.HandlerOption{
		codecsOf(method),
		connect.WithInterceptors(faultInterceptor{log: a.Log}),
		connect.WithCompressMinBytes(minCompressedBytes),
		connect.WithCompression("gzip", newDecompressor, newCompressor),
	}
}

// guardRPC refuses in the request's own protocol what the guard does not admit.
func (a *API) guardRPC(method *Method, next http.Handler) http.Handler {
	errorWriter := connect.NewErrorWriter()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		admitted, err := a.admitRPC(r, method)
		if err != nil {
			refusal := PublicFault(r.Context(), a.Log, err)
			// Not connectError: in gRPC-Web and streams an error's own headers travel in the body.
			setRetryAfter(w.Header(), refusal)
			_ = errorWriter.Write(w, r, connect.NewError(codes[refusal.Code].rpc, refusal))
			return
		}
		next.ServeHTTP(w, admitted)
	})
}

func (a *API) admitRPC(r *http.Request, method *Method) (*http.Request, error) {
	admitted, err := a.Guard.admitWithBody(r, method.Access)
	if err != nil {
		return nil, err
	}
	if err := checkRPCQuery(admitted, method); err != nil {
		return nil, err
	}
	return admitted, nil
}

// mountReflection needs no key: the contract is public.
func mountReflection(mux *http.ServeMux, methods []*Method) {
	names := append(ServiceNames(methods), "grpc.health.v1.Health")
	reflector := grpcreflect.NewStaticReflector(names...)
	sizeLimit := connect.WithReadMaxBytes(maxReflectionRequestBytes)
	mux.Handle(grpcreflect.NewHandlerV1(reflector, sizeLimit))
	mux.Handle(grpcreflect.NewHandlerV1Alpha(reflector, sizeLimit))
}

// cappedGzip holds a compressed request to the limit of a plain one.
type cappedGzip struct {
	gzip  gzip.Reader
	limit int64
	body  io.Reader
}

func (z *cappedGzip) Reset(compressed io.Reader) error {
	z.body = capped(&z.gzip, z.limit)
	return z.gzip.Reset(compressed)
}

func (z *cappedGzip) Read(into []byte) (int, error) {
	return z.body.Read(into)
}

func (z *cappedGzip) Close() error {
	return z.gzip.Close()
}

// faultInterceptor turns the services' errors into Connect's, on streams too. Connect
// would send a plain error's text to the client.
type faultInterceptor struct {
	log *slog.Logger
}

func (i faultInterceptor) WrapUnary(next connect.UnaryFunc) connect.UnaryFunc {
	return func(ctx context.Context, req connect.AnyRequest) (connect.AnyResponse, error) {
		res, err := next(ctx, req)
		if err != nil {
			return nil, i.convert(ctx, err)
		}
		return res, nil
	}
}

func (i faultInterceptor) WrapStreamingHandler(next connect.StreamingHandlerFunc) connect.StreamingHandlerFunc {
	return func(ctx context.Context, conn connect.StreamingHandlerConn) error {
		if err := next(ctx, conn); err != nil {
			return i.convert(ctx, err)
		}
		return nil
	}
}

func (faultInterceptor) WrapStreamingClient(next connect.StreamingClientFunc) connect.StreamingClientFunc {
	return next
}

func (i faultInterceptor) convert(ctx context.Context, err error) error {
	if _, converted := errors.AsType[*connect.Error](err); converted {
		return err
	}
	return connectError(PublicFault(ctx, i.log, err))
}
