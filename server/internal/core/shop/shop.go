// Package shop keeps shops, their settings, and the keys that reach them.
package shop

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
)

// Service manages shops and keys.
type Service struct {
	DB     *store.DB
	Guard  *netguard.Guard
	Outbox *outbox.Outbox
	// CheckColumnMap refuses a map that the file readers could not apply.
	CheckColumnMap func(map[string]string) error
	// CheckSheetColumns does the same for what an owner has said of a sheet's columns.
	CheckSheetColumns func(map[string]string) error
	// OutboundStopped is told, in the same write, that a shop's orders have nowhere to go.
	OutboundStopped func(tx *store.Tx, shopID int64) error

	operatorHash string
	// callerCache has the callers that have been seen, by key hash. While it is nil, none is kept.
	callerCache atomic.Pointer[sync.Map]
}

// Shop is a shop's settings and its id in the database.
type Shop struct {
	ID int64
	*jisrv1.Shop
	// chosenCountry is "" while the country follows the currency.
	chosenCountry string
}

const shopColumns = `s.id, s.public_key, s.name, s.currency, s.match_key, s.default_format,
	s.column_map, s.sheet_columns, s.surfaced_metadata_keys,
	s.order_prefix, s.image_base_url, s.country, s.created_at`

// scanTargets returns where each of shopColumns is scanned to. s.Shop must not be nil.
func (s *Shop) scanTargets() []any {
	return []any{
		&s.ID, &s.PublicKey, &s.Name, &s.Currency, store.Enum(&s.MatchKey), store.Enum(&s.DefaultFormat),
		store.JSON(&s.ColumnMap), store.JSON(&s.SheetColumns), store.JSON(&s.SurfacedMetadataKeys),
		&s.OrderPrefix, &s.ImageBaseUrl, countryColumn{s}, store.Timestamp(&s.CreatedAt),
	}
}

func scanShop(row store.Row) (Shop, error) {
	s := Shop{Shop: &jisrv1.Shop{}}
	err := row.Scan(s.scanTargets()...)
	return s, err
}

var shops = store.Listing[Shop]{
	Select: "SELECT " + shopColumns + " FROM shops s",
	Key:    "s.id",
	KeyOf:  func(s Shop) int64 { return s.ID },
	Scan:   scanShop,
}

// Load returns the shop with this id, which must exist.
func Load(tx *store.Tx, id int64) (Shop, error) {
	s, _, err := store.One(tx, scanShop, shops.Select+" WHERE s.id = ?", id)
	return s, err
}

// Create makes a shop, with a connector that has no key yet.
func (s *Service) Create(
	ctx context.Context,
	caller *Caller,
	req *jisrv1.CreateShopRequest,
) (*jisrv1.CreateShopResponse, error) {
	if !caller.isOperator() {
		return nil, fault.New(fault.Forbidden, "Only the operator may make a shop.")
	}

	shop := Shop{chosenCountry: req.GetCountry()}
	shop.Shop = &jisrv1.Shop{
		PublicKey:            newPublicKey(),
		Name:                 req.GetName(),
		Currency:             cmp.Or(req.GetCurrency(), "JOD"),
		MatchKey:             cmp.Or(req.GetMatchKey(), jisrv1.MatchKey_MATCH_KEY_SKU),
		DefaultFormat:        cmp.Or(req.GetDefaultFormat(), jisrv1.Format_FORMAT_JSON),
		ColumnMap:            req.GetColumnMap(),
		SurfacedMetadataKeys: req.GetSurfacedMetadataKeys(),
		OrderPrefix:          cmp.Or(req.GetOrderPrefix(), "HKJ"),
		ImageBaseUrl:         req.GetImageBaseUrl(),
	}
	if err := s.normalizeSettings(&shop); err != nil {
		return nil, err
	}

	return update(ctx, s, store.NoShop, func(tx *store.Tx) (*jisrv1.CreateShopResponse, error) {
		shop.CreatedAt = timestamppb.New(tx.Now)
		id, err := insertShop(tx, shop)
		if err != nil {
			return nil, err
		}
		if err := addConnector(tx, id); err != nil {
			return nil, err
		}
		return &jisrv1.CreateShopResponse{Shop: shop.Shop}, nil
	})
}

func insertShop(tx *store.Tx, shop Shop) (int64, error) {
	args := append(settingValues(shop), shop.GetPublicKey(), tx.Now)
	return tx.Insert(`
		INSERT INTO shops (
			name, currency, match_key, default_format,
			column_map, sheet_columns, surfaced_metadata_keys, order_prefix, image_base_url, country,
			public_key, created_at
		) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		args...)
}

// List returns every shop to the operator, and their own to anyone else.
func (s *Service) List(
	ctx context.Context,
	caller *Caller,
	req *jisrv1.ListShopsRequest,
) (*jisrv1.ListShopsResponse, error) {
	filter := store.Where("TRUE").AndIf(!caller.isOperator(), "s.id = ?", caller.Shop.ID)
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListShopsResponse, error) {
		page, next, err := shops.Page(tx, filter, req)
		if err != nil {
			return nil, err
		}

		res := &jisrv1.ListShopsResponse{NextPageToken: next}
		for _, shop := range page {
			res.Shops = append(res.Shops, shop.Shop)
		}
		return res, nil
	})
}

// Get returns the settings of the shop that the caller is in.
func (s *Service) Get(_ context.Context, caller *Caller, _ *jisrv1.GetShopRequest) (*jisrv1.GetShopResponse, error) {
	return &jisrv1.GetShopResponse{Shop: caller.Shop.Shop}, nil
}

// AnyExists reports whether any shop has been made.
func AnyExists(tx *store.Tx) (bool, error) {
	return tx.Exists("SELECT 1 FROM shops")
}
