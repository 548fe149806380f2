package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"connectrpc.com/connect"
	"connectrpc.com/grpcreflect"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health/grpc_health_v1"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestOnePortServesReflectionAndJSONOverCleartextHTTP2(t *testing.T) {
	t.Parallel()
	hub := serve(t, NewDatabase(t))
	transport := &http.Transport{Protocols: new(http.Protocols)}
	transport.Protocols.SetUnencryptedHTTP2(true)
	h2c := &http.Client{Transport: transport}

	stream := grpcreflect.NewClient(h2c, hub.url, connect.WithGRPC()).NewStream(t.Context())
	defer stream.Close()
	services, err := stream.ListServices()
	Must(t, err)
	Equal(t, "OrderService is listed", slices.Contains(services, "jisr.v1.OrderService"), true)
	for _, service := range services {
		_, err := stream.FileContainingSymbol(service)
		Must(t, err)
	}
	res, err := h2c.Get(hub.url + "/api/products")
	Must(t, err)
	defer res.Body.Close()
	Equal(t, "the reply", []any{res.Proto, res.StatusCode}, []any{"HTTP/2.0", 401})
}

func TestACertificateTurnsOnTLS(t *testing.T) {
	t.Parallel()
	donor := httptest.NewTLSServer(http.NotFoundHandler())
	donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	Must(t, err)
	file := filepath.Join(t.TempDir(), "both.pem")
	Must(t, os.WriteFile(file, slices.Concat(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})), 0o600))
	hub := serve(t, NewDatabase(t), "--tls-cert", file, "--tls-key", file)

	res, err := donor.Client().Get(hub.url + "/readyz")
	Must(t, err)
	defer res.Body.Close()
	Equal(t, "the reply", []any{res.Proto, res.StatusCode}, []any{"HTTP/1.1", 200})
	trust := &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AddCert(donor.Certificate())
	conn, err := grpc.NewClient("passthrough:///"+strings.TrimPrefix(hub.url, "https://"), grpc.WithTransportCredentials(credentials.NewTLS(trust)), grpc.WithNoProxy())
	Must(t, err)
	defer conn.Close()
	health, err := grpc_health_v1.NewHealthClient(conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{Service: "jisr.v1.EventService"})
	Must(t, err)
	Equal(t, "the health", health.GetStatus().String(), "SERVING")
}

func TestTheContractsRatesAreTheDefaults(t *testing.T) {
	t.Parallel()
	s := serve(t, NewDatabase(t)).newShop("")
	for range 120 {
		s.Connector.Post("/api/integration/bulk", "[]").Fails("invalid_argument", "no products")
	}
	s.Connector.Post("/api/integration/bulk", "[]").Fails("resource_exhausted", "120 requests per hour")
	help, _ := jisr(t, nil, "serve", "--help")
	contains(t, help.Body, "--events-per-minute=1200", `--listen="127.0.0.1:8080"`, `--db="jisr.db"`)
}

func TestAKilledHubFinishesItsBatchAndItsDelivery(t *testing.T) {
	t.Parallel()
	hub := serve(t, NewDatabase(t))
	s := hub.newShop("")
	s.Upsert("A", `"price_fils":1`)
	s.Hooks.Hang()
	s.Place("A", 1)
	first := s.Hooks.Next()
	var file strings.Builder
	file.WriteString("sku,title_en,title_ar\n")
	for i := range 20_000 {
		fmt.Fprintf(&file, "P%d,Tea,%s\n", i, strings.Repeat("شاي", min(1, i%1000)))
	}
	batch := s.Connector.Post("/api/integration/bulk?format=csv", file.String()).OK().Text("batch_id")
	Eventually(t, func() string {
		if s.Connector.Get("/api/integration/bulk/"+batch).Text("processed_rows") == "0" {
			return "the batch has not begun"
		}
		return ""
	})
	hub.kill()

	s.Hooks.AnswerWith(http.StatusOK, "")
	hub.restart()
	Equal(t, "the second attempt", s.Hooks.Next().Body, first.Body)
	done := s.Finished(batch).Want(`{"status":"done","processed_rows":19980,"error_rows":20,"warnings":[]}`)
	Equal(t, "the errors listed", len(done.Each("errors", "row")), 20)
}
