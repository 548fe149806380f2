// Package httpserver is the HTTP that every route shares: the server and its draining,
// request ids, deadlines, the request log, panic recovery, health checks and diagnostics.
package httpserver

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"
)

const (
	headerTimeout  = 10 * time.Second
	idleTimeout    = 2 * time.Minute
	maxHeaderBytes = 64 << 10
	// drainTimeout is how long requests in progress may take once the hub is stopping.
	drainTimeout = 15 * time.Second
)

// Server serves one listener, until it is drained.
type Server struct {
	server *http.Server
}

// New returns a server of HTTP/1.1 and HTTP/2.
func New(handler http.Handler, log *slog.Logger) *Server {
	protocols := new(http.Protocols)
	protocols.SetHTTP1(true)
	protocols.SetHTTP2(true)
	protocols.SetUnencryptedHTTP2(true)

	return &Server{server: &http.Server{
		Handler:           handler,
		Protocols:         protocols,
		ReadHeaderTimeout: headerTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelDebug),
	}}
}

// Serve answers on the listener, in cleartext if there is no certificate. It returns
// nil as soon as draining begins, while requests may still be in progress.
func (s *Server) Serve(listener net.Listener, certificate *tls.Certificate) error {
	err := s.accept(listener, certificate)
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

func (s *Server) accept(listener net.Listener, certificate *tls.Certificate) error {
	if certificate == nil {
		return s.server.Serve(listener)
	}
	s.server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{*certificate}}
	return s.server.ServeTLS(listener, "", "")
}

// DrainWhenDone waits for ctx to end, takes no more requests, and returns once those
// in progress have finished or been cut off.
func (s *Server) DrainWhenDone(ctx context.Context) {
	<-ctx.Done()

	drainCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	if err := s.server.Shutdown(drainCtx); err != nil {
		_ = s.server.Close()
	}
}
