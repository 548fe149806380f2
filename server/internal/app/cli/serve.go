package cli

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"os"
	"runtime/debug"
	"strings"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	"github.com/jisr-hub/jisr/server/internal/base/crypt"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
)

const (
	// minTokenLength is the length below which an operator's token could be guessed.
	minTokenLength = 16
	// softMemoryLimit makes the collector work harder at a peak, in place of doubling the heap.
	softMemoryLimit = 52 << 20
	// gcPercent spares a small heap frequent collections, below that limit.
	gcPercent = 400
)

const newTokenText = `
This is the operator's token. Keep it: it is not shown again.

    export JISR_ADMIN_TOKEN=%s
`

const firstStepsText = `
Next, open %[1]s and sign in with the operator's token. Or, in another
terminal with JISR_ADMIN_TOKEN set, make a shop and its keys:

    export JISR_URL=%[1]s
    jisr shop create "My shop"
    jisr shop provision pk_live_… --outbound-url https://erp.example/jisr

From a checkout, jisr is: go run ./server/cmd/jisr
To watch the whole loop first, run: jisr demo

`

type serveCommand struct {
	Listen     string `default:"127.0.0.1:8080" help:"The address to serve on."`
	DB         string `default:"jisr.db" help:"The SQLite file, or a postgres:// URL."`
	AdminToken string `help:"The operator's token. Without it, the first start makes one and prints it once."`

	EncryptionKeyFile string `placeholder:"FILE" help:"A file of 64 hex digits. With it, stored secrets are encrypted."`

	//nolint:lll // A struct tag cannot be wrapped.
	AllowWebhookCIDR []netip.Prefix `name:"allow-webhook-cidr" placeholder:"CIDR" help:"Also deliver webhooks to this network, over http too. Repeatable."`

	EventsPerMinute  uint32 `default:"1200" help:"Event requests that a key may make in a minute. 0 is no limit."`
	BulkPerHour      uint32 `default:"120" help:"Uploads that a key may make in an hour. 0 is no limit."`
	AgentPerMinute   uint32 `default:"600" help:"Calls that an agent's key may make in a minute. 0 is no limit."`
	CatalogPerMinute uint32 `default:"3000" help:"Calls that a catalog key may make in a minute. 0 is no limit."`

	KeepEvents     time.Duration `default:"720h" help:"How long events are logged, and their ids remembered."`
	KeepChanges    time.Duration `default:"720h" help:"How long the change log is kept."`
	KeepDeliveries time.Duration `default:"720h" help:"How long a delivery is kept once it has been delivered."`
	KeepBatches    time.Duration `default:"720h" help:"How long an import's report and file are kept."`
	KeepOrders     time.Duration `help:"How long orders and quotes that have ended are kept. The default is for good."`

	KeepUndelivered time.Duration `default:"2160h" help:"How long a delivery waits for a subscriber. 0 is for good."`

	MetricsListen string `help:"Also serve /metrics and /debug/pprof on this address, with no key."`
	LogFormat     string `default:"text" enum:"text,json" help:"text or json."`
	PublicURL     string `help:"Where others reach the hub, such as https://hub.example, if it is behind a proxy."`

	TLSCert string `type:"existingfile" and:"tls" help:"A PEM certificate chain; with it the hub serves https."`
	TLSKey  string `type:"existingfile" and:"tls" help:"The certificate's PEM key."`

	LogLevel slog.Level `default:"info" help:"debug, info, warn or error."`
}

func (c *serveCommand) Validate() error {
	if min(c.KeepEvents, c.KeepChanges, c.KeepDeliveries, c.KeepBatches) <= 0 {
		return errors.New("a --keep-… time must be above zero")
	}
	if c.KeepOrders != 0 && c.KeepOrders < c.KeepEvents {
		return errors.New("--keep-orders must be at least --keep-events: " +
			"an order is what recognises a retry of it, and finds its events for erasure")
	}
	return nil
}

func (c *serveCommand) Run(t *terminal) (err error) {
	tuneGarbageCollector()
	certificate, err := c.loadCertificate()
	if err != nil {
		return err
	}
	log := c.logger(t.stderr)
	key, err := c.loadEncryptionKey(log)
	if err != nil {
		return err
	}

	// Listening comes first: a start that made the token and then failed would lose it.
	listener, err := net.Listen("tcp", c.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()

	var metricsListener net.Listener
	if c.MetricsListen != "" {
		metricsListener, err = net.Listen("tcp", c.MetricsListen)
		if err != nil {
			return err
		}
		defer metricsListener.Close()
	}

	h, err := hub.Open(t.ctx, c.hubConfig(log, key))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, h.Close()) }()

	if c.AdminToken != "" && len(c.AdminToken) < minTokenLength {
		log.Warn("the operator's token is short enough to guess; use 32 random characters")
	}
	if metricsListener != nil {
		server := &http.Server{Handler: h.Diagnostics(), ReadHeaderTimeout: 10 * time.Second}
		defer server.Close()
		go func() { _ = server.Serve(metricsListener) }()
	}
	if err := printWelcome(t, h, c.urlOf(listener)); err != nil {
		return err
	}

	// Migrations and routes leave garbage that an idle hub would keep.
	debug.FreeOSMemory()
	return h.Serve(t.ctx, listener, certificate)
}

// tuneGarbageCollector leaves it alone if the operator has set a limit.
func tuneGarbageCollector() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(softMemoryLimit)
		debug.SetGCPercent(gcPercent)
	}
}

// loadCertificate returns nil if the hub is to serve plain http.
func (c *serveCommand) loadCertificate() (*tls.Certificate, error) {
	if c.TLSCert == "" {
		return nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(c.TLSCert, c.TLSKey)
	if err != nil {
		return nil, fmt.Errorf("read the TLS certificate: %w", err)
	}
	return &certificate, nil
}

// loadEncryptionKey returns nil if secrets are to be stored plain.
func (c *serveCommand) loadEncryptionKey(log *slog.Logger) (*crypt.Key, error) {
	if c.EncryptionKeyFile == "" {
		return nil, nil
	}
	return readKey(c.EncryptionKeyFile, func(warning string) { log.Warn(warning) })
}

func (c *serveCommand) logger(to io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: c.LogLevel}
	if c.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(to, options))
	}
	return slog.New(slog.NewTextHandler(to, options))
}

func (c *serveCommand) hubConfig(log *slog.Logger, key *crypt.Key) hub.Config {
	return hub.Config{
		DB:               c.DB,
		EncryptionKey:    key,
		AdminToken:       c.AdminToken,
		Guard:            netguard.Guard{Allow: c.AllowWebhookCIDR},
		EventsPerMinute:  int(c.EventsPerMinute),
		BulkPerHour:      int(c.BulkPerHour),
		AgentPerMinute:   int(c.AgentPerMinute),
		CatalogPerMinute: int(c.CatalogPerMinute),
		KeepEvents:       c.KeepEvents,
		KeepChanges:      c.KeepChanges,
		KeepDeliveries:   c.KeepDeliveries,
		KeepBatches:      c.KeepBatches,
		KeepOrders:       c.KeepOrders,
		KeepUndelivered:  c.KeepUndelivered,
		PublicURL:        strings.TrimSuffix(c.PublicURL, "/"),
		Log:              log,
	}
}

func (c *serveCommand) urlOf(listener net.Listener) string {
	if c.TLSCert != "" {
		return "https://" + listener.Addr().String()
	}
	return "http://" + listener.Addr().String()
}

// printWelcome says where the hub is and, for as long as it has no shop, what to do next.
func printWelcome(t *terminal, h *hub.Hub, url string) error {
	fmt.Fprintf(t.stdout, "Jisr is listening on %s\n", url)
	if h.NewAdminToken != "" {
		fmt.Fprintf(t.stdout, newTokenText, h.NewAdminToken)
	}

	hasShops, err := h.HasShops(t.ctx)
	if err != nil {
		return err
	}
	if hasShops {
		return nil
	}
	_, err = fmt.Fprintf(t.stdout, firstStepsText, url)
	return err
}
