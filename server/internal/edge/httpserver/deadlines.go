package httpserver

import (
	"io"
	"net/http"
	"strings"
	"time"
)

// Deadlines are put on each read and each write, because a server-wide timeout would
// end streams and slow uploads too.

const (
	// defaultPatience is how long a client may keep the hub waiting, at a stretch.
	defaultPatience = 20 * time.Second
	// minBytesPerSecond is the slowest that a body may come, once that patience is spent.
	minBytesPerSecond = 16 << 10
)

// transferTime is how long the slowest client that is allowed takes over this many bytes.
func transferTime(size int) time.Duration {
	return time.Duration(size) * time.Second / minBytesPerSecond
}

// deadlineWriter gives up on a client that stops reading. Between writes there is no
// deadline, so a stream may be quiet for as long as it likes.
type deadlineWriter struct {
	http.ResponseWriter
	control  *http.ResponseController
	patience time.Duration
}

func (w *deadlineWriter) Write(data []byte) (int, error) {
	w.setDeadline(len(data))
	defer w.clearDeadline()
	return w.ResponseWriter.Write(data)
}

func (w *deadlineWriter) Flush() {
	w.setDeadline(0)
	defer w.clearDeadline()
	_ = w.control.Flush()
}

func (w *deadlineWriter) setDeadline(size int) {
	_ = w.control.SetWriteDeadline(time.Now().Add(w.patience + transferTime(size)))
}

func (w *deadlineWriter) clearDeadline() {
	_ = w.control.SetWriteDeadline(time.Time{})
}

// deadlineBody gives up on a client that stops sending. It earns time with each byte,
// but can save up no more than the patience.
type deadlineBody struct {
	io.ReadCloser
	control  *http.ResponseController
	patience time.Duration
	deadline time.Time
}

// setBodyDeadline replaces the request's body, if it has one, with a deadlineBody.
func setBodyDeadline(r *http.Request, control *http.ResponseController, patience time.Duration) {
	// Reflection is the one stream that a client holds open.
	isReflection := strings.HasPrefix(r.URL.Path, "/grpc.reflection.")
	if r.ContentLength == 0 || isReflection {
		return
	}

	body := &deadlineBody{ReadCloser: r.Body, control: control, patience: patience}
	body.setTimeLeft(patience)
	r.Body = body
}

func (b *deadlineBody) Read(into []byte) (int, error) {
	n, err := b.ReadCloser.Read(into)
	if err != nil {
		return n, err
	}

	earned := time.Until(b.deadline) + transferTime(n)
	b.setTimeLeft(min(earned, b.patience))
	return n, nil
}

func (b *deadlineBody) setTimeLeft(left time.Duration) {
	b.deadline = time.Now().Add(left)
	_ = b.control.SetReadDeadline(b.deadline)
}
