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

func form(t *testing.T, c *Client, fields map[string]string) *Reply {
	var body bytes.Buffer
	writer := multipart.NewWriter(&body)
	for name, value := range fields {
		part, err := writer.CreateFormFile(name, "كتالوج.csv")
		Must(t, err)
		_, err = io.WriteString(part, value)
		Must(t, err)
	}
	Must(t, writer.Close())
	return c.WithHeader("Content-Type", writer.FormDataContentType()).Send(http.MethodPost, BulkPath, &body)
}

func TestAnUploadMayBeMultipart(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	accepted := form(t, s.Connector, map[string]string{"file": ProductsCSV(3, 1), "format": "csv"}).
		Is(http.StatusAccepted, `{"status":"pending","total_rows":3,"filename":"كتالوج.csv"}`)
	s.Connector.Await(accepted.Header.Get("Location"), `{"status":"done","processed_rows":3}`)
	form(t, s.Connector, map[string]string{"upload": ProductsCSV(3, 1)}).Fails("invalid_argument", "'file' is required")
	s.Connector.Post(BulkPath+"?format=pdf", "x").Fails("invalid_argument", "'format' must be one of json, csv, xml")
}

func TestSizeLimitsAreNamedAndAreNotRateLimits(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	huge := strings.Repeat(" ", 25<<20+1)
	for _, protocol := range Protocols {
		c := h.Operator(t, protocol)
		c.WithKey(s.Connector.Key).Post(BulkPath, huge).Fails("too_large", "25 MiB")
		c.WithKey(s.Storefront.Key).Post("/api/orders", Order("A", 1, `"note":"`+strings.Repeat("x", 1<<20)+`"`)).Fails("too_large", "1 MiB")
	}
	form(t, s.Connector, map[string]string{"file": huge}).Fails("too_large", "25 MiB")
	for _, path := range []string{BulkPath, "/api/integration/events"} {
		// A reader of unknown length is sent in chunks, with no Content-Length.
		s.Connector.Send(http.MethodPost, path, io.MultiReader(strings.NewReader(huge))).Fails("too_large", "25 MiB")
		s.Connector.WithHeader("Content-Encoding", "gzip").Post(path, zipped(t, huge)).Fails("too_large", "25 MiB")
	}
	_, err := jisr.New(jisr.Config{URL: h.URL, Key: s.Connector.Key, Options: []connect.ClientOption{connect.WithSendGzip()}}).
		Events.SendEvents(t.Context(), &jisrv1.SendEventsRequest{Events: []*jisrv1.Event{{EventId: huge}}})
	Equal(t, "a gzipped RPC's refusal", []any{connect.CodeOf(err), strings.Contains(fmt.Sprint(err), "25 MiB")}, []any{connect.CodeInvalidArgument, true})
	s.Connector.Post(BulkPath+"?format=csv", ProductsCSV(50_001, 1)).Fails("invalid_argument", "50,000 rows")
	s.Connector.Get(BulkPath).Want(`{"batches":[]}`)
	s.Connector.Post(BulkPath+"?format=csv", ProductsCSV(50_000, 1)).Want(`{"total_rows":50000}`)
}

func zipped(t *testing.T, text string) string {
	var out bytes.Buffer
	writer, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, err := io.WriteString(writer, text)
	Must(t, err)
	Must(t, writer.Close())
	return out.String()
}

// stall sends the start of a request whose body is a megabyte longer, and no more.
func stall(t *testing.T, h *Hub, s *Shop, path string, sent int) (status func() int) {
	conn, err := net.Dial("tcp", strings.TrimPrefix(h.URL, "http://"))
	Must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	go fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: hub\r\nX-API-Key: %s\r\nContent-Length: %d\r\n\r\n%s", path, s.Connector.Key, sent+1<<20, strings.Repeat(" ", sent))
	return func() int {
		res, err := http.ReadResponse(bufio.NewReader(conn), nil)
		Must(t, err)
		defer res.Body.Close()
		return res.StatusCode
	}
}

func TestAClientThatStopsSendingIsRefused(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.ClientPatience = 2 * time.Second })
	s := h.NewShop("")
	events, upload := stall(t, h, s, "/api/integration/events", 10), stall(t, h, s, "/api/integration/bulk", 10)
	Equal(t, "the statuses", []int{events(), upload()}, []int{400, 400})
}

func TestOneUploadTooManyIsToldToComeBack(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.ClientPatience = time.Hour })
	s := h.NewShop("")
	for path, room := range map[string]int{"/api/integration/bulk": 16, "/api/integration/events": 8} {
		for range room {
			stall(t, h, s, path, 2<<20)
		}
		Eventually(t, func() string {
			// The hub may close the connection on a body that it has not read.
			reply, err := s.Connector.TrySend("POST", path, io.MultiReader(strings.NewReader(strings.Repeat(" ", 1<<20+50_000))))
			return map[bool]string{false: "there is still room"}[err == nil && reply.Status == 503 && reply.Header.Get("Retry-After") != ""]
		})
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write(bytes.Repeat([]byte(" "), 20<<20))
	Must(t, packer.Close())
	s.Connector.WithHeader("Content-Encoding", "gzip").WithHeader("Content-Type", "application/json").
		Post("/jisr.v1.EventService/SendEvents", packed.String()).Is(503, `{"code":"unavailable"}`)
	s.Upsert("SMALL")
}
