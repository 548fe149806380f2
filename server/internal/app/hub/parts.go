package hub

import (
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/ratelimit"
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
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/canonical"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/hubrise"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keysers"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/native"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/shopkit"
)

// newAPI builds every rule's service, and the API that stands before them.
func (h *Hub) newAPI() *api.API {
	db := h.db
	log := h.config.Log
	addressGuard := &h.config.Guard

	deliveries := &outbox.Outbox{
		DB:       db,
		Client:   addressGuard.Client(outbox.MaxInFlight),
		Log:      log,
		Dialects: dialects(),
	}
	shops := &shop.Service{
		DB:                db,
		Guard:             addressGuard,
		Outbox:            deliveries,
		CheckColumnMap:    layout.CheckColumnMap,
		CheckSheetColumns: checkSheetColumns,
		OutboundStopped:   catalog.MarkAllKnown,
	}
	changes := &change.Log{DB: db, Outbox: deliveries}
	orders := &order.Service{DB: db, Changes: changes}
	deliveries.ConnectorHas = orders.Received
	channels := &channel.Service{DB: db, Guard: addressGuard}

	return &api.API{
		Guard:         h.newGuard(shops),
		Shops:         shops,
		Inbox:         &inbox.Inbox{DB: db, Changes: changes, Channels: channels, Translators: translators()},
		Channels:      channels,
		RegisterKeeta: keeta.Register,
		Quotes:        &quote.Service{DB: db, Changes: changes},
		Catalog:       &catalog.Service{DB: db, Changes: changes},
		Batches:       batch.NewService(db, changes, catalogfile.Reader{}, log),
		Orders:        orders,
		Customers:     h.newCustomers(changes),
		Overview:      &overview.Service{DB: db},
		Hours:         &hours.Service{DB: db, Changes: changes},
		Subscriptions: &subscription.Service{DB: db, Guard: addressGuard, Outbox: deliveries, Changes: changes},
		Changes:       changes,
		Outbox:        deliveries,
		Log:           log,
	}
}

// dialects are the formats in which deliveries go out.
func dialects() map[jisrv1.Dialect]outbox.Dialect {
	return map[jisrv1.Dialect]outbox.Dialect{
		jisrv1.Dialect_DIALECT_CANONICAL: canonical.Dialect,
		jisrv1.Dialect_DIALECT_NATIVE:    native.Dialect,
		jisrv1.Dialect_DIALECT_SHOPKIT:   shopkit.Dialect,
		jisrv1.Dialect_DIALECT_HUBRISE:   hubrise.Dialect,
		jisrv1.Dialect_DIALECT_KEETA:     keeta.Dialect,
	}
}

// translators read the events that channels send.
func translators() map[jisrv1.Source]inbox.Translator {
	return map[jisrv1.Source]inbox.Translator{
		channel.Keeta:   keeta.Translator,
		channel.Keysers: keysers.Translator,
	}
}

func (h *Hub) newCustomers(changes *change.Log) *customer.Service {
	return &customer.Service{
		DB:      h.db,
		Changes: changes,
		Log:     h.config.Log,
		// There is one for each other rule that keeps a customer's details.
		Erasers:     []func(*change.Tx, int64) error{order.EraseCustomer, quote.EraseCustomer},
		Undelivered: order.Undelivered,
	}
}

func (h *Hub) newGuard(shops *shop.Service) *api.Guard {
	return &api.Guard{
		Shops:         shops,
		Authenticator: shop.NewAuthenticator(shops),
		WrongKeys:     &api.WrongKeys{Clock: h.config.Clock, Log: h.config.Log},
		AgentCalls:    h.perMinute(h.config.AgentPerMinute),
		CatalogCalls:  &ratelimit.Public{PerMinute: h.config.CatalogPerMinute, Clock: h.config.Clock},
		RateLimits: map[jisrv1.RateLimit]*ratelimit.Limiter{
			jisrv1.RateLimit_RATE_LIMIT_EVENTS: h.perMinute(h.config.EventsPerMinute),
			jisrv1.RateLimit_RATE_LIMIT_BULK:   h.perHour(h.config.BulkPerHour),
		},
		ConcurrencyLimits: api.NewConcurrencyLimits(),
	}
}

func (h *Hub) perMinute(limit int) *ratelimit.Limiter {
	return &ratelimit.Limiter{Limit: limit, Window: time.Minute, Per: "minute", DB: h.db}
}

func (h *Hub) perHour(limit int) *ratelimit.Limiter {
	return &ratelimit.Limiter{Limit: limit, Window: time.Hour, Per: "hour", DB: h.db}
}

func checkSheetColumns(columns map[string]string) error {
	return layout.CheckSheetColumns("sheet_columns", columns)
}
