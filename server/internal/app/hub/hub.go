// Package hub wires the parts into one running hub. It builds them (parts.go), names
// the owners of the routes (routes.go) and lists the background duties (duties.go).
package hub

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/jonboulle/clockwork"

	"github.com/jisr-hub/jisr/server/internal/base/crypt"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/restore"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/httpserver"
	"github.com/jisr-hub/jisr/server/internal/edge/metrics"
)

// DefaultKeep is how long logs are kept unless the Config says.
const DefaultKeep = 30 * 24 * time.Hour

// Config is how a hub is set up.
type Config struct {
	DB string
	// EncryptionKey encrypts the stored secrets. With nil they are plain.
	EncryptionKey *crypt.Key
	// AdminToken is the operator's token. If it is "", the first start makes one.
	AdminToken string
	// PublicURL is where others reach the hub, if that is not where it listens.
	PublicURL string
	Guard     netguard.Guard

	// A rate of 0 is no limit.
	EventsPerMinute  int
	BulkPerHour      int
	AgentPerMinute   int
	CatalogPerMinute int

	// A Keep of 0 is DefaultKeep, but KeepOrders is then for good.
	KeepEvents     time.Duration
	KeepChanges    time.Duration
	KeepDeliveries time.Duration
	KeepBatches    time.Duration
	KeepOrders     time.Duration

	// KeepUndelivered is for subscribers' deliveries, and 0 is for good.
	KeepUndelivered time.Duration

	// ClientPatience is shortened by tests.
	ClientPatience time.Duration
	// Clock and Log default to the system's clock and to silence.
	Clock clockwork.Clock
	Log   *slog.Logger
}

// Hub is an open hub.
type Hub struct {
	// NewAdminToken is the operator's token, if this start made it.
	NewAdminToken string

	config  Config
	db      *store.DB
	api     *api.API
	handler http.Handler
	metrics *metrics.Metrics
}

// Open opens the database and readies the hub. Nothing runs until Serve.
func Open(ctx context.Context, config Config) (*Hub, error) {
	if config.Clock == nil {
		config.Clock = clockwork.NewRealClock()
	}
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	config.Log = httpserver.LogWithRequestIDs(config.Log)

	db, err := store.OpenWithKey(ctx, config.DB, config.Clock, config.EncryptionKey)
	if err != nil {
		return nil, err
	}
	h, err := newHub(ctx, config, db)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return h, nil
}

func newHub(ctx context.Context, config Config, db *store.DB) (*Hub, error) {
	if db.Unguarded() {
		config.Log.Warn("this system cannot lock the database file: take care that no second hub runs on it")
	}
	if db.JustEncrypted {
		config.Log.Info("secrets are encrypted from now on: keep a copy of the key apart from the backups. " +
			"Any earlier backup still holds them plain")
	}
	if err := restore.SkipLostIDs(ctx, db, config.Log); err != nil {
		return nil, err
	}

	h := &Hub{config: config, db: db, metrics: metrics.New(db)}
	db.OnTally = h.metrics.CountWork
	h.api = h.newAPI()

	var err error
	h.handler, err = h.newHandler()
	if err != nil {
		return nil, err
	}
	h.NewAdminToken, err = h.api.Shops.SetOperatorToken(ctx, config.AdminToken)
	if err != nil {
		return nil, err
	}
	return h, nil
}

// Serve answers on the listener and runs the background work until ctx ends,
// then lets requests in progress finish. With no certificate it speaks HTTP/1.1
// and cleartext HTTP/2.
func (h *Hub) Serve(ctx context.Context, listener net.Listener, certificate *tls.Certificate) error {
	server := httpserver.New(h.handler, h.config.Log)
	ctx, stop := context.WithCancel(ctx)
	h.api.Stopping = ctx

	var running sync.WaitGroup
	defer running.Wait()
	// If the listener fails, all the rest stops too.
	defer stop()

	for _, duty := range h.duties() {
		running.Go(func() { duty(ctx) })
	}
	running.Go(func() { server.DrainWhenDone(ctx) })
	return server.Serve(listener, certificate)
}

// Close closes the database. Call it once Serve has returned.
func (h *Hub) Close() error {
	return h.db.Close()
}

// HasShops reports whether any shop has been made.
func (h *Hub) HasShops(ctx context.Context) (bool, error) {
	return store.Query(ctx, h.db, shop.AnyExists)
}
