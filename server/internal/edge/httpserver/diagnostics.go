package httpserver

import (
	"net/http"
	"net/http/pprof"
)

// Diagnostics serves the metrics and Go's profiles to anyone, so it needs a listener of its own.
func Diagnostics(metrics http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", metrics)
	// Not /cmdline, which may hold the operator's token.
	mux.HandleFunc("GET /debug/pprof/", pprof.Index)
	mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	return mux
}
