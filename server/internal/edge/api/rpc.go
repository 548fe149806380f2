package api

import (
	"compress/gzip"
	"io"
	"net/http"
	"slices"
	"strings"

	"connectrpc.com/connect"
	"connectrpc.com/grpcreflect"
)

// compressFrom is the size below which gzip costs more time than it saves.
const compressFrom = 8 << 10

// mountRPC adds each RPC of one service behind the guard.
func mountRPC[Handler any](m *mounter, newHandler func(Handler, ...connect.HandlerOption) (string, http.Handler)) {
	service := any(m.API).(Handler)
	prefix, _ := newHandler(service)
	refusals := connect.NewErrorWriter()
	for _, method := range m.methods {
		if !strings.HasPrefix(method.Procedure, prefix) {
			continue
		}
		_, handler := newHandler(service,
			connect.WithInterceptors(faults{m.Log}),
			connect.WithCompressMinBytes(compressFrom),
			connect.WithCompression("gzip",
				func() connect.Decompressor { return &cappedGzip{limit: maxRequestBytes(method.Access)} },
				func() connect.Compressor { return gzip.NewWriter(io.Discard) }),
		)
		m.mux.HandleFunc(method.Procedure, func(w http.ResponseWriter, r *http.Request) {
			admitted, err := m.Guard.admitBody(r, method.Access)
			if err == nil {
				handler.ServeHTTP(w, admitted)
				return
			}
			refusal := Report(r.Context(), m.Log, err)
			// In gRPC-Web and streams an error's own headers travel in the body.
			StatusOf(w.Header(), refusal)
			_ = refusals.Write(w, r, connect.NewError(codes[refusal.Code].rpc, refusal))
		})
	}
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

func (z *cappedGzip) Read(into []byte) (int, error) { return z.body.Read(into) }
func (z *cappedGzip) Close() error                  { return z.gzip.Close() }

// ServiceNames returns the full names of the services that have these methods.
func ServiceNames(methods []*Method) (names []string) {
	for _, method := range methods {
		names = append(names, string(method.Parent().FullName()))
	}
	return slices.Compact(names)
}

// mountReflection needs no key: the contract is public.
func mountReflection(mux *http.ServeMux, methods []*Method) {
	reflector := grpcreflect.NewStaticReflector(append(ServiceNames(methods), "grpc.health.v1.Health")...)
	small := connect.WithReadMaxBytes(64 << 10)
	mux.Handle(grpcreflect.NewHandlerV1(reflector, small))
	mux.Handle(grpcreflect.NewHandlerV1Alpha(reflector, small))
}
