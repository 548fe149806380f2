package api_test

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"connectrpc.com/connect"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const mebibyte = 1 << 20

// postForm uploads fields as a multipart form. query is "" or starts with "?".
func postForm(c *Client, query string, fields map[string]string) *Reply {
	c.T.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for name, value := range fields {
		part, err := form.CreateFormFile(name, "كتالوج.csv")
		Must(c.T, err)
		_, err = io.WriteString(part, value)
		Must(c.T, err)
	}
	Must(c.T, form.Close())
	return c.WithHeader("Content-Type", form.FormDataContentType()).Send(http.MethodPost, BulkPath+query, &body)
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var out bytes.Buffer
	writer, err := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	Must(t, err)
	_, err = io.WriteString(writer, text)
	Must(t, err)
	Must(t, writer.Close())
	return out.String()
}

// chunked hides the length of a body, so that it is sent in chunks, with no Content-Length.
func chunked(body string) io.Reader { return io.MultiReader(strings.NewReader(body)) }

// stall sends the start of a connector's request whose body is a megabyte longer, and no more.
func stall(s *Shop, path string, sentBytes int) net.Conn {
	s.T.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(*s.Connector.URL, "http://"))
	Must(s.T, err)
	s.T.Cleanup(func() { _ = conn.Close() })

	const request = "POST %s HTTP/1.1\r\nHost: hub\r\nX-API-Key: %s\r\nContent-Length: %d\r\n\r\n%s"
	go fmt.Fprintf(conn, request, path, s.Connector.Key, sentBytes+mebibyte, strings.Repeat(" ", sentBytes))
	return conn
}

func readStatus(t *testing.T, conn net.Conn) int {
	t.Helper()
	res, err := http.ReadResponse(bufio.NewReader(conn), nil)
	Must(t, err)
	defer res.Body.Close()
	return res.StatusCode
}

func TestAnUploadMayBeMultipart(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	file := ProductsCSV(3, 1)

	accepted := postForm(s.Connector, "", map[string]string{"file": file, "format": "csv"})
	accepted.Is(http.StatusAccepted, `{"status":"pending","total_rows":3,"filename":"كتالوج.csv"}`)
	s.Connector.Await(accepted.Header.Get("Location"), `{"status":"done","processed_rows":3}`)

	postForm(s.Connector, "", map[string]string{"upload": file}).Fails("invalid_argument", "'file' is required")
	s.Connector.Post(BulkPath+"?format=pdf", "x").Fails("invalid_argument", "'format' must be one of json, csv, xml")
}

func TestSizeLimitsAreNamedAndAreNotRateLimits(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	huge := strings.Repeat(" ", 25*mebibyte+1)
	hugeOrder := Order("A", 1, `"note":"`+strings.Repeat("x", mebibyte)+`"`)

	for _, protocol := range Protocols {
		client := h.Operator(t, protocol)
		client.WithKey(s.Connector.Key).Post(BulkPath, huge).Fails("too_large", "25 MiB")
		client.WithKey(s.Storefront.Key).Post("/api/orders", hugeOrder).Fails("too_large", "1 MiB")
	}

	// The limit holds where the headers do not give the size away.
	postForm(s.Connector, "", map[string]string{"file": huge}).Fails("too_large", "25 MiB")
	compressed := gzipped(t, huge)
	for _, path := range []string{BulkPath, EventsPath} {
		s.Connector.Send(http.MethodPost, path, chunked(huge)).Fails("too_large", "25 MiB")
		s.Connector.WithHeader("Content-Encoding", "gzip").Post(path, compressed).Fails("too_large", "25 MiB")
	}
	client := jisr.New(jisr.Config{
		URL:     h.URL,
		Key:     s.Connector.Key,
		Options: []connect.ClientOption{connect.WithSendGzip()},
	})
	_, err := client.Events.SendEvents(t.Context(), &jisrv1.SendEventsRequest{Events: []*jisrv1.Event{{EventId: huge}}})
	Equal(t, "a gzipped RPC's code", connect.CodeOf(err), connect.CodeInvalidArgument)
	Equal(t, "its message names the limit", strings.Contains(err.Error(), "25 MiB"), true)

	s.Connector.Post(BulkPath+"?format=csv", ProductsCSV(50_001, 1)).Fails("invalid_argument", "50,000 rows")
	s.Connector.Get(BulkPath).Want(`{"batches":[]}`)
	s.Connector.Post(BulkPath+"?format=csv", ProductsCSV(50_000, 1)).Want(`{"total_rows":50000}`)
}

func TestAClientThatStopsSendingIsRefused(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.ClientPatience = 2 * time.Second })
	s := h.NewShop("")

	events := stall(s, EventsPath, 10)
	upload := stall(s, BulkPath, 10)
	Equal(t, "the status for events", readStatus(t, events), http.StatusBadRequest)
	Equal(t, "the status for an upload", readStatus(t, upload), http.StatusBadRequest)
}

func TestOneUploadTooManyIsToldToComeBack(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.ClientPatience = time.Hour })
	s := h.NewShop("")

	fillWithLargeRequests(s, BulkPath, 16)
	fillWithLargeRequests(s, EventsPath, 8)

	// A compressed RPC counts as large, and a small request still gets through.
	compressing := s.Connector.WithHeader("Content-Encoding", "gzip").WithHeader("Content-Type", "application/json")
	body := gzipped(t, strings.Repeat(" ", 20*mebibyte))
	compressing.Post("/jisr.v1.EventService/SendEvents", body).Is(503, `{"code":"unavailable"}`)
	s.Upsert("SMALL")
}

// fillWithLargeRequests stalls some, and waits until one more is told to come back.
func fillWithLargeRequests(s *Shop, path string, count int) {
	s.T.Helper()
	for range count {
		stall(s, path, 2*mebibyte)
	}

	large := strings.Repeat(" ", mebibyte+50_000)
	Eventually(s.T, func() string {
		reply, err := s.Connector.TrySend(http.MethodPost, path, chunked(large))
		if err != nil {
			// The hub may close the connection on a body that it has not read.
			return err.Error()
		}
		if reply.Status != http.StatusServiceUnavailable || reply.Header.Get("Retry-After") == "" {
			return "one more large request is let in"
		}
		return ""
	})
}
