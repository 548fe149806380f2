package hubtest

import (
	"crypto/rand"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"
)

// Receiver is a webhook endpoint on loopback.
type Receiver struct {
	URL string

	t testing.TB
	// path is random, since the port may have been an earlier receiver's, for which deliveries are still due.
	path     string
	received chan *Reply
	answer   atomic.Pointer[Answer]
}

// Answer replies to one request, whose body has been read into got.
type Answer func(w http.ResponseWriter, r *http.Request, got *Reply)

// maxUnread is how many requests a receiver keeps for Next.
const maxUnread = 20_000

// NewReceiver starts an endpoint that answers 200 until it is told otherwise.
func NewReceiver(t testing.TB) *Receiver {
	r := &Receiver{t: t, path: "/" + rand.Text(), received: make(chan *Reply, maxUnread)}
	r.AnswerWith(http.StatusOK, "")

	server := httptest.NewServer(http.HandlerFunc(r.serve))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	r.URL = server.URL + r.path
	return r
}

func (r *Receiver) serve(w http.ResponseWriter, req *http.Request) {
	body, err := io.ReadAll(req.Body)
	if err != nil || req.URL.Path != r.path {
		w.WriteHeader(http.StatusNotFound)
		return
	}
	got := &Reply{
		T:      r.t,
		Call:   "webhook " + req.Method + " " + req.URL.String(),
		Status: http.StatusOK,
		Header: req.Header,
		Body:   string(body),
	}

	// The answer is chosen first, since a test may change it as soon as it has seen the request.
	answer := *r.answer.Load()
	select {
	case r.received <- got:
	default: // A soak sends more than anyone reads.
	}
	answer(w, req, got)
}

// Answer sets how requests are answered from now on.
func (r *Receiver) Answer(answer Answer) { r.answer.Store(&answer) }

// AnswerWith answers every request with a status and a body.
func (r *Receiver) AnswerWith(status int, body string) {
	r.Answer(func(w http.ResponseWriter, _ *http.Request, _ *Reply) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	})
}

// Hang leaves requests unanswered until the test ends.
func (r *Receiver) Hang() {
	r.Answer(func(_ http.ResponseWriter, req *http.Request, _ *Reply) {
		select {
		case <-req.Context().Done():
		case <-r.t.Context().Done():
		}
	})
}

// Hold keeps requests unanswered until release gives their status. Each reply echoes its request.
func (r *Receiver) Hold() (release func(status int)) {
	var answer int
	released := make(chan struct{})
	r.Answer(func(w http.ResponseWriter, req *http.Request, got *Reply) {
		select {
		case <-released:
			http.Error(w, got.Body, answer)
		case <-req.Context().Done():
		}
	})
	return func(status int) {
		answer = status
		close(released)
	}
}

// Next waits for a request.
func (r *Receiver) Next() *Reply {
	r.t.Helper()
	select {
	case got := <-r.received:
		return got
	case <-time.After(patience):
		r.t.Fatalf("no webhook came in %s", patience)
		return nil
	}
}

// Unread counts the requests that Next has not returned.
func (r *Receiver) Unread() int { return len(r.received) }
