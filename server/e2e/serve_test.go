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
	Equal(t, "the protocol", res.Proto, "HTTP/2.0")
	Equal(t, "the status", res.StatusCode, 401)
}

func TestASecondHubOnOneFileRefusesToStart(t *testing.T) {
	if OnPostgres() {
		t.Skip("replicas share a PostgreSQL database")
	}
	t.Parallel()
	file := NewDatabase(t)
	symbolicLink := filepath.Join(t.TempDir(), "symbolic.db")
	hardLink := filepath.Join(t.TempDir(), "hard.db")
	first := serve(t, file)
	Must(t, os.Symlink(file, symbolicLink))
	Must(t, os.Link(file, hardLink))

	// A backup opens and closes one more connection to the file, which must not free it.
	jisr(t, operatorEnv(first.url, AdminToken), "backup").OK()
	for _, name := range []string{file, symbolicLink, hardLink} {
		second := start(t, nil, "serve", "--listen", "127.0.0.1:0", "--db", name)
		Equal(t, "what a second hub says", second.awaitOutput("listening|in use by another"), "in use by another")
		Equal(t, "its exit", fmt.Sprint(second.wait()), "exit status 1")
	}
	s := first.newShop("")

	first.kill()
	first.restartOn(symbolicLink)
	s.Owner.Get(s.Admin).OK()
}

func TestACertificateTurnsOnTLS(t *testing.T) {
	t.Parallel()
	// This server is here only for its certificate, and its client that trusts it.
	donor := httptest.NewTLSServer(http.NotFoundHandler())
	donor.Close()
	file := writeCertificateAndKey(t, donor)
	hub := serve(t, NewDatabase(t), "--tls-cert", file, "--tls-key", file)

	res, err := donor.Client().Get(hub.url + "/readyz")
	Must(t, err)
	defer res.Body.Close()
	Equal(t, "the protocol", res.Proto, "HTTP/1.1")
	Equal(t, "the status", res.StatusCode, 200)

	trust := &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AddCert(donor.Certificate())
	target := "passthrough:///" + strings.TrimPrefix(hub.url, "https://")
	conn, err := grpc.NewClient(target, grpc.WithTransportCredentials(credentials.NewTLS(trust)), grpc.WithNoProxy())
	Must(t, err)
	defer conn.Close()

	request := &grpc_health_v1.HealthCheckRequest{Service: "jisr.v1.EventService"}
	health, err := grpc_health_v1.NewHealthClient(conn).Check(t.Context(), request)
	Must(t, err)
	Equal(t, "the health", health.GetStatus().String(), "SERVING")
}

// writeCertificateAndKey returns one PEM file with both.
func writeCertificateAndKey(t *testing.T, from *httptest.Server) string {
	key, err := x509.MarshalPKCS8PrivateKey(from.TLS.Certificates[0].PrivateKey)
	Must(t, err)
	certificatePEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: from.Certificate().Raw})
	keyPEM := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})

	file := filepath.Join(t.TempDir(), "both.pem")
	Must(t, os.WriteFile(file, slices.Concat(certificatePEM, keyPEM), 0o600))
	return file
}

func TestTheContractsRatesAreTheDefaults(t *testing.T) {
	t.Parallel()
	s := serve(t, NewDatabase(t)).newShop("")
	for range 120 {
		s.Connector.Post("/api/integration/bulk", "[]").Fails("invalid_argument", "no products")
	}
	s.Connector.Post("/api/integration/bulk", "[]").Fails("resource_exhausted", "120 requests per hour")

	help := jisr(t, nil, "serve", "--help")
	contains(t, help.Body, "--events-per-minute=1200", `--listen="127.0.0.1:8080"`, `--db="jisr.db"`)
}
