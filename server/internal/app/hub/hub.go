// Package hub wires the parts into one running hub.
package hub

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/jonboulle/clockwork"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
	"github.com/jisr-hub/jisr/server/internal/base/ratelimit"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/hours"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/overview"
	"github.com/jisr-hub/jisr/server/internal/core/quote"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/subscription"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/canonical"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/hubrise"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keysers"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/native"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/shopkit"
	"github.com/jisr-hub/jisr/server/internal/edge/metrics"
)

// DefaultKeep is how long logs are kept unless the Config says.
const DefaultKeep = 30 * 24 * time.Hour

// Config is how a hub is set up.
type Config struct {
	DB string
	// AdminToken is the operator's token. If it is "", the first start makes one.
	AdminToken string
	// PublicURL is where others reach the hub, if that is not where it listens.
	PublicURL string
	Guard     netguard.Guard
	// A rate of 0 is no limit.
	EventsPerMinute, BulkPerHour int
	// A Keep of 0 is DefaultKeep, but KeepOrders is then for good.
	KeepEvents, KeepChanges, KeepDeliveries, KeepBatches, KeepOrders time.Duration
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
	config.Clock = cmp.Or(config.Clock, clockwork.NewRealClock())
	config.Log = slog.New(withRequestID{cmp.Or(config.Log, slog.New(slog.DiscardHandler)).Handler()})
	db, err := store.Open(ctx, config.DB, config.Clock)
	if err != nil {
		return nil, err
	}
	h := &Hub{config: config, db: db, metrics: metrics.New(db)}
	db.OnTally = h.metrics.Work
	h.api = h.newAPI()
	if h.handler, err = h.routes(); err == nil {
		h.NewAdminToken, err = h.api.Shops.SetOperatorToken(ctx, config.AdminToken)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return h, nil
}

// Close closes the database. Call it once Serve has returned.
func (h *Hub) Close() error { return h.db.Close() }

func (h *Hub) newAPI() *api.API {
	db, log := h.db, h.config.Log
	guard := &h.config.Guard
	out := &outbox.Outbox{DB: db, Client: guard.Client(outbox.MaxInFlight), Log: log, Dialects: map[jisrv1.Dialect]outbox.Dialect{
		jisrv1.Dialect_DIALECT_CANONICAL: canonical.Dialect,
		jisrv1.Dialect_DIALECT_NATIVE:    native.Dialect,
		jisrv1.Dialect_DIALECT_SHOPKIT:   shopkit.Dialect,
		jisrv1.Dialect_DIALECT_HUBRISE:   hubrise.Dialect,
		jisrv1.Dialect_DIALECT_KEETA:     keeta.Dialect,
	}}
	shops := &shop.Service{DB: db, Guard: guard, Outbox: out, CheckColumnMap: catalogfile.CheckColumnMap}
	changes := &change.Log{DB: db, Outbox: out}
	channels := &channel.Service{DB: db, Guard: guard}
	return &api.API{
		Guard: &api.Guard{Shops: shops, Rooms: api.NewRooms(), Limits: map[jisrv1.RateLimit]*ratelimit.Limiter{
			jisrv1.RateLimit_RATE_LIMIT_EVENTS: h.limiter(h.config.EventsPerMinute, time.Minute, "minute"),
			jisrv1.RateLimit_RATE_LIMIT_BULK:   h.limiter(h.config.BulkPerHour, time.Hour, "hour"),
		}},
		Shops: shops,
		Inbox: &inbox.Inbox{DB: db, Changes: changes, Channels: channels, Translators: map[jisrv1.Source]inbox.Translator{
			channel.Keeta: keeta.Translator, channel.Keysers: keysers.Translator,
		}},
		Channels:      channels,
		RegisterKeeta: keeta.Register,
		Quotes:        &quote.Service{DB: db, Changes: changes},
		Catalog:       &catalog.Service{DB: db, Changes: changes},
		Batches:       batch.NewService(db, changes, catalogfile.Reader{}, log),
		Orders:        &order.Service{DB: db, Changes: changes},
		Customers:     &customer.Service{DB: db, Changes: changes, Erasers: []func(*change.Tx, int64) error{order.EraseCustomer, quote.EraseCustomer}},
		Overview:      &overview.Service{DB: db},
		Hours:         &hours.Service{DB: db, Changes: changes},
		Subscriptions: &subscription.Service{DB: db, Guard: guard, Outbox: out, Changes: changes},
		Changes:       changes,
		Outbox:        out,
		Log:           log,
	}
}

func (h *Hub) limiter(limit int, window time.Duration, per string) *ratelimit.Limiter {
	return &ratelimit.Limiter{Limit: limit, Window: window, Per: per, DB: h.db}
}
