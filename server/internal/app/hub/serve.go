package hub

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"
)

const (
	headerTimeout = 10 * time.Second
	idleTimeout   = 2 * time.Minute
	// drainTimeout is how long requests in progress may take once the hub is stopping.
	drainTimeout = 15 * time.Second
)

// Serve answers on the listener and runs the background work until ctx ends,
// then lets requests in progress finish. With no certificate it speaks HTTP/1.1
// and cleartext HTTP/2.
func (h *Hub) Serve(ctx context.Context, listener net.Listener, certificate *tls.Certificate) error {
	server := &http.Server{
		Handler:           h.handler,
		Protocols:         new(http.Protocols),
		ReadHeaderTimeout: headerTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(h.config.Log.Handler(), slog.LevelDebug),
	}
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetHTTP2(true)
	server.Protocols.SetUnencryptedHTTP2(true)

	ctx, stop := context.WithCancel(ctx)
	h.api.Stopping = ctx
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	running.Go(func() { h.work(ctx) })
	running.Go(func() {
		<-ctx.Done()
		drainCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
		defer cancel()
		if server.Shutdown(drainCtx) != nil {
			_ = server.Close()
		}
	})

	var err error
	if certificate == nil {
		err = server.Serve(listener)
	} else {
		server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{*certificate}}
		err = server.ServeTLS(listener, "", "")
	}
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}
