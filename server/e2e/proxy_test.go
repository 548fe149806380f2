package e2e

import (
	"encoding/binary"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
)

// The faults, by their names in the scenarios.
const (
	faultRateLimit   = "429"  // Refuses the request as the hub would.
	faultUnavailable = "503"  // Refuses the request as a load balancer would, in HTML.
	faultLoseReply   = "lose" // Passes the request on, and drops its reply.
	faultCutStream   = "cut"  // Breaks a stream after two messages.
)

// proxy stands between a client and the hub, and spoils the next requests, with one fault each.
type proxy struct {
	url    string
	hubURL string

	mu       sync.Mutex
	faults   []string
	requests int
}

func newProxy(t *testing.T, hubURL string) *proxy {
	p := &proxy{hubURL: hubURL}
	server := httptest.NewUnstartedServer(p)
	// An HTTP library may repeat, unseen, a request that fails on a reused connection.
	server.Config.SetKeepAlivesEnabled(false)
	server.Start()
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})

	p.url = server.URL
	return p
}

// reset sets the faults of the next requests, and counts requests from zero.
func (p *proxy) reset(faults []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.faults = faults
	p.requests = 0
}

func (p *proxy) requestCount() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.requests
}

// nextFault counts a request, and returns its fault or "".
func (p *proxy) nextFault() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.requests++
	if p.requests > len(p.faults) {
		return ""
	}
	return p.faults[p.requests-1]
}

func (p *proxy) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	fault := p.nextFault()
	switch fault {
	case faultRateLimit:
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Retry-After", "7")
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(http.StatusTooManyRequests)
		_, _ = io.WriteString(w, `{"code":"resource_exhausted","message":"Slow down."}`)
	case faultUnavailable:
		_, _ = io.Copy(io.Discard, r.Body)
		http.Error(w, "<h1>No upstream</h1>", http.StatusServiceUnavailable)
	default:
		p.forward(w, r, fault)
	}
}

func (p *proxy) forward(w http.ResponseWriter, r *http.Request, fault string) {
	req, err := http.NewRequestWithContext(r.Context(), r.Method, p.hubURL+r.URL.RequestURI(), r.Body)
	if err != nil {
		panic(err)
	}
	req.Header = r.Header
	req.ContentLength = r.ContentLength

	res, err := http.DefaultTransport.RoundTrip(req)
	if err != nil {
		dropConnection()
	}
	defer res.Body.Close()
	if fault == faultLoseReply {
		dropConnection()
	}

	maps.Copy(w.Header(), res.Header)
	w.WriteHeader(res.StatusCode)
	if fault == faultCutStream {
		copyStreamMessage(w, res.Body)
		copyStreamMessage(w, res.Body)
		dropConnection()
	}
	_, _ = io.Copy(flushingWriter{w: w}, res.Body)
}

// dropConnection ends the handler, and has the server close the connection with the reply unfinished.
func dropConnection() {
	panic(http.ErrAbortHandler)
}

// copyStreamMessage copies one message of an RPC stream: a byte of flags, four of length, and that many more.
func copyStreamMessage(w http.ResponseWriter, stream io.Reader) {
	var prefix [5]byte
	_, _ = io.ReadFull(io.TeeReader(stream, w), prefix[:])

	length := binary.BigEndian.Uint32(prefix[1:])
	_, _ = io.CopyN(flushingWriter{w: w}, stream, int64(length))
}

// flushingWriter sends each write at once, as a stream needs.
type flushingWriter struct {
	w http.ResponseWriter
}

func (f flushingWriter) Write(data []byte) (int, error) {
	defer f.w.(http.Flusher).Flush()
	return f.w.Write(data)
}
