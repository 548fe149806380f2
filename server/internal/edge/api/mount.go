package api

import (
	"context"
	"errors"
	"net/http"

	"connectrpc.com/connect"
	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	rpc "github.com/jisr-hub/jisr/gen/jisr/v1/jisrv1connect"
)

// mounter is what each service is mounted with.
type mounter struct {
	*API
	mux     *http.ServeMux
	methods []*Method
	gateway *runtime.ServeMux
}

// Mount adds the RPCs, the JSON routes and reflection to mux.
func (a *API) Mount(mux *http.ServeMux) error {
	methods, err := Methods()
	if err != nil {
		return err
	}
	m := &mounter{API: a, mux: mux, methods: methods, gateway: a.newGateway(methods)}

	if err := m.mountServices(); err != nil {
		return err
	}
	// A later route wins over a generated one.
	if err := m.mountFileRoutes(); err != nil {
		return err
	}
	mux.HandleFunc("/api/", m.serveGateway)
	mountReflection(mux, methods)
	return nil
}

func (m *mounter) mountServices() error {
	// The gateway cannot stream in process, so streams are Connect's alone.
	mountRPC(m, rpc.NewExportServiceHandler)
	mountRPC(m, rpc.NewChangeServiceHandler)

	return errors.Join(
		mountService(m, rpc.NewEventServiceHandler, jisrv1.RegisterEventServiceHandlerServer),
		mountService(m, rpc.NewBatchServiceHandler, jisrv1.RegisterBatchServiceHandlerServer),
		mountService(m, rpc.NewCatalogServiceHandler, jisrv1.RegisterCatalogServiceHandlerServer),
		mountService(m, rpc.NewOrderServiceHandler, jisrv1.RegisterOrderServiceHandlerServer),
		mountService(m, rpc.NewShopServiceHandler, jisrv1.RegisterShopServiceHandlerServer),
		mountService(m, rpc.NewDeliveryServiceHandler, jisrv1.RegisterDeliveryServiceHandlerServer),
		mountService(m, rpc.NewCustomerServiceHandler, jisrv1.RegisterCustomerServiceHandlerServer),
		mountService(m, rpc.NewHoursServiceHandler, jisrv1.RegisterHoursServiceHandlerServer),
		mountService(m, rpc.NewSubscriptionServiceHandler, jisrv1.RegisterSubscriptionServiceHandlerServer),
		mountService(m, rpc.NewQuoteServiceHandler, jisrv1.RegisterQuoteServiceHandlerServer),
		mountService(m, rpc.NewChannelServiceHandler, jisrv1.RegisterChannelServiceHandlerServer),
		jisrv1.RegisterChangeServiceHandlerServer(context.Background(), m.gateway, unaryChanges{API: m.API}),
	)
}

// mountService registers one service with both Connect and the gateway.
func mountService[Handler, Server any](
	m *mounter,
	newHandler func(Handler, ...connect.HandlerOption) (string, http.Handler),
	register func(context.Context, *runtime.ServeMux, Server) error,
) error {
	mountRPC(m, newHandler)
	return register(context.Background(), m.gateway, any(m.API).(Server))
}

// mountFileRoutes adds the JSON routes that generated code cannot serve: a marshaler
// never sees a multipart boundary, and a download is a stream.
func (m *mounter) mountFileRoutes() error {
	const refusedRowsPath = "/api/integration/bulk/{batch_id}/errors"
	return errors.Join(
		m.gateway.HandlePath(http.MethodPost, uploadPath, m.serveUpload),
		m.gateway.HandlePath(http.MethodGet, "/api/admin/backup", downloadHandler(m.Log, m.BackupFile)),
		m.gateway.HandlePath(http.MethodGet, "/api/catalog/export", downloadHandler(m.Log, m.CatalogFile)),
		m.gateway.HandlePath(http.MethodGet, refusedRowsPath, downloadHandler(m.Log, m.RefusedRowsFile)),
	)
}

func (m *mounter) serveGateway(w http.ResponseWriter, r *http.Request) {
	// A body is JSON whatever its type says, and the gateway would log each type that it cannot parse.
	if r.URL.Path != uploadPath {
		r.Header.Del("Content-Type")
	}
	m.gateway.ServeHTTP(w, r)
}
