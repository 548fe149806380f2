package hub

import (
	"cmp"
	"io"
	"net/http"
	"strings"
	"time"
)

const (
	// clientPatience is how long a client may keep the hub waiting, at a stretch.
	clientPatience = 20 * time.Second
	// minBytesPerSecond is the slowest that a body may come, once that patience is spent.
	minBytesPerSecond = 16 << 10
)

// pacedWriter gives up on a client that stops reading, and notes what the log needs.
type pacedWriter struct {
	http.ResponseWriter
	control  *http.ResponseController
	patience time.Duration
	status   int
	route    string
}

// pace puts deadlines on a request's body and its reply. A server-wide timeout
// would end streams and slow uploads too.
func pace(w http.ResponseWriter, r *http.Request, patience time.Duration) *pacedWriter {
	paced := &pacedWriter{ResponseWriter: w, control: http.NewResponseController(w), patience: patience}
	// Reflection is the one stream that a client holds open.
	if r.ContentLength != 0 && !strings.HasPrefix(r.URL.Path, "/grpc.reflection.") {
		body := &pacedBody{ReadCloser: r.Body, writer: paced, due: time.Now().Add(patience)}
		r.Body = body
		_ = paced.control.SetReadDeadline(body.due)
	}
	return paced
}

func (w *pacedWriter) WriteHeader(status int) {
	w.status = cmp.Or(w.status, status)
	w.ResponseWriter.WriteHeader(status)
}

func (w *pacedWriter) Write(data []byte) (int, error) {
	defer w.hurry(len(data))()
	return w.ResponseWriter.Write(data)
}

func (w *pacedWriter) Flush() {
	defer w.hurry(0)()
	_ = w.control.Flush()
}

// hurry bounds one write. A stream may then be quiet for as long as it likes.
func (w *pacedWriter) hurry(size int) (done func()) {
	_ = w.control.SetWriteDeadline(time.Now().Add(w.patience + timeFor(size)))
	return func() { _ = w.control.SetWriteDeadline(time.Time{}) }
}

// SetRoute is for a router inside the mux, which knows more than its pattern.
func (w *pacedWriter) SetRoute(route string) { w.route = route }

func timeFor(size int) time.Duration { return time.Duration(size) * time.Second / minBytesPerSecond }

// pacedBody earns time with each byte, but can save up no more than the patience.
type pacedBody struct {
	io.ReadCloser
	writer *pacedWriter
	due    time.Time
}

func (b *pacedBody) Read(into []byte) (int, error) {
	n, err := b.ReadCloser.Read(into)
	if err == nil {
		b.due = time.Now().Add(min(time.Until(b.due)+timeFor(n), b.writer.patience))
		_ = b.writer.control.SetReadDeadline(b.due)
	}
	return n, err
}
