// Package shop keeps shops, their settings, and the keys that reach them.
package shop

import (
	"cmp"
	"context"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
)

// Service manages shops and keys.
type Service struct {
	DB     *store.DB
	Guard  *netguard.Guard
	Outbox *outbox.Outbox
	// CheckColumnMap refuses a map that the file readers could not apply.
	CheckColumnMap func(map[string]string) error

	operatorHash string
	// known has the callers that have been seen, by key hash.
	known atomic.Pointer[sync.Map]
}

// Shop is a shop's settings and its id in the database.
type Shop struct {
	ID int64
	*jisrv1.Shop
}

// Surfaced returns the part of a product's metadata that storefronts may see.
func (s Shop) Surfaced(metadata string) string {
	var surfaced []byte
	for key, value := range wire.Members(jsontext.Value(metadata)) {
		if slices.Contains(s.GetSurfacedMetadataKeys(), key) {
			surfaced = wire.AppendMember(surfaced, key, value)
		}
	}
	return string(surfaced)
}

const shopColumns = `s.id, s.public_key, s.name, s.currency, s.match_key, s.default_format,
	s.column_map, s.surfaced_metadata_keys, s.order_prefix, s.image_base_url, s.created_at`

func (s *Shop) columns() []any {
	s.Shop = &jisrv1.Shop{}
	return []any{
		&s.ID, &s.PublicKey, &s.Name, &s.Currency, store.Enum(&s.MatchKey), store.Enum(&s.DefaultFormat),
		store.JSON(&s.ColumnMap), store.JSON(&s.SurfacedMetadataKeys), &s.OrderPrefix, &s.ImageBaseUrl, store.Timestamp(&s.CreatedAt),
	}
}

var shops = store.Listing[Shop]{
	Select: "SELECT " + shopColumns + " FROM shops s",
	Key:    "s.id",
	KeyOf:  func(s Shop) int64 { return s.ID },
	Scan: func(row store.Row) (s Shop, err error) {
		err = row.Scan(s.columns()...)
		return s, err
	},
}

// Load returns the shop with this id, which must exist.
func Load(tx *store.Tx, id int64) (Shop, error) {
	s, _, err := store.One(tx, shops.Scan, shops.Select+" WHERE s.id = ?", id)
	return s, err
}

// Create makes a shop, with a connector that has no key yet.
func (s *Service) Create(ctx context.Context, caller *Caller, req *jisrv1.CreateShopRequest) (*jisrv1.CreateShopResponse, error) {
	if caller.Role != jisrv1.Role_ROLE_OPERATOR {
		return nil, fault.New(fault.Forbidden, "Only the operator may make a shop.")
	}
	shop := &jisrv1.Shop{
		PublicKey:            newKey("pk_live_", 12),
		Name:                 req.GetName(),
		Currency:             cmp.Or(req.GetCurrency(), "JOD"),
		MatchKey:             cmp.Or(req.GetMatchKey(), jisrv1.MatchKey_MATCH_KEY_SKU),
		DefaultFormat:        cmp.Or(req.GetDefaultFormat(), jisrv1.Format_FORMAT_JSON),
		ColumnMap:            req.GetColumnMap(),
		SurfacedMetadataKeys: req.GetSurfacedMetadataKeys(),
		OrderPrefix:          cmp.Or(req.GetOrderPrefix(), "HKJ"),
		ImageBaseUrl:         req.GetImageBaseUrl(),
	}
	if err := s.normalize(shop); err != nil {
		return nil, err
	}
	return &jisrv1.CreateShopResponse{Shop: shop}, s.write(ctx, store.NoShop, func(tx *store.Tx) error {
		shop.CreatedAt = timestamppb.New(tx.Now)
		id, err := tx.Insert(`
			INSERT INTO shops (name, currency, match_key, default_format, column_map, surfaced_metadata_keys, order_prefix, image_base_url, public_key, created_at)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, append(settings(shop), shop.GetPublicKey(), tx.Now)...)
		if err != nil {
			return err
		}
		connector, err := AddConnection(tx, id, "connector", jisrv1.Role_ROLE_CONNECTOR)
		if err != nil {
			return err
		}
		_, err = outbox.Add(tx, &outbox.Subscription{ShopID: id, Subscription: &jisrv1.Subscription{
			ConnectionId: connector, Dialect: jisrv1.Dialect_DIALECT_CANONICAL, Topics: []string{"*"},
		}})
		return err
	})
}

// List returns every shop to the operator, and their own to anyone else.
func (s *Service) List(ctx context.Context, caller *Caller, req *jisrv1.ListShopsRequest) (*jisrv1.ListShopsResponse, error) {
	filter := store.Where("TRUE").AndIf(caller.Role != jisrv1.Role_ROLE_OPERATOR, "s.id = ?", caller.Shop.ID)
	res := &jisrv1.ListShopsResponse{}
	return res, s.DB.Read(ctx, func(tx *store.Tx) error {
		page, next, err := shops.Page(tx, filter, req)
		for _, shop := range page {
			res.Shops = append(res.Shops, shop.Shop)
		}
		res.NextPageToken = next
		return err
	})
}

// Get returns the settings of the shop that the caller is in.
func (s *Service) Get(_ context.Context, caller *Caller, _ *jisrv1.GetShopRequest) (*jisrv1.GetShopResponse, error) {
	return &jisrv1.GetShopResponse{Shop: caller.Shop.Shop}, nil
}

// Update changes the settings that the request gives.
func (s *Service) Update(ctx context.Context, caller *Caller, req *jisrv1.UpdateShopRequest) (*jisrv1.UpdateShopResponse, error) {
	res := &jisrv1.UpdateShopResponse{}
	return res, s.write(ctx, caller.Shop.ID, func(tx *store.Tx) error {
		shop, err := Load(tx, caller.Shop.ID)
		if err != nil {
			return err
		}
		currency, matchKey := shop.GetCurrency(), shop.GetMatchKey()
		patch(shop.Shop, req)
		if err := s.normalize(shop.Shop); err != nil {
			return err
		}
		if shop.GetCurrency() != currency {
			if err := checkNoPrices(tx, shop.ID); err != nil {
				return err
			}
		}
		if shop.GetMatchKey() != matchKey {
			if err := checkKeyIsUnique(tx, shop); err != nil {
				return err
			}
		}
		res.Shop = shop.Shop
		return tx.Exec(`
			UPDATE shops SET name = ?, currency = ?, match_key = ?, default_format = ?, column_map = ?, surfaced_metadata_keys = ?,
				order_prefix = ?, image_base_url = ?
			WHERE id = ?`, append(settings(shop.Shop), shop.ID)...)
	})
}

func patch(shop *jisrv1.Shop, req *jisrv1.UpdateShopRequest) {
	shop.Name = *cmp.Or(req.Name, &shop.Name)
	shop.Currency = *cmp.Or(req.Currency, &shop.Currency)
	shop.OrderPrefix = *cmp.Or(req.OrderPrefix, &shop.OrderPrefix)
	shop.ImageBaseUrl = *cmp.Or(req.ImageBaseUrl, &shop.ImageBaseUrl)
	shop.MatchKey = cmp.Or(req.GetMatchKey(), shop.GetMatchKey())
	shop.DefaultFormat = cmp.Or(req.GetDefaultFormat(), shop.GetDefaultFormat())
	if len(req.GetColumnMap()) > 0 || req.GetClearColumnMap() {
		shop.ColumnMap = req.GetColumnMap()
	}
	if len(req.GetSurfacedMetadataKeys()) > 0 || req.GetClearSurfacedMetadataKeys() {
		shop.SurfacedMetadataKeys = req.GetSurfacedMetadataKeys()
	}
}

var orderPrefix = regexp.MustCompile(`^[A-Za-z0-9]{1,16}$`)

func (s *Service) normalize(shop *jisrv1.Shop) error {
	if shop.Name = strings.TrimSpace(shop.GetName()); valid.Blank(shop.GetName()) {
		return valid.Required("name")
	}
	currency, ok := money.Currency(shop.GetCurrency())
	if !ok {
		return fault.Field("currency", "must be an ISO 4217 code such as JOD, not %s.", fault.Quote(shop.GetCurrency()))
	}
	shop.Currency = currency
	if !orderPrefix.MatchString(shop.GetOrderPrefix()) {
		return fault.Field("order_prefix", "must be 1 to 16 English letters and digits.")
	}
	if base := shop.GetImageBaseUrl(); base != "" && !strings.HasPrefix(base, "https://") && !strings.HasPrefix(base, "http://") {
		return fault.Field("image_base_url", "must start with https:// or http://.")
	}
	return s.CheckColumnMap(shop.GetColumnMap())
}

func settings(shop *jisrv1.Shop) []any {
	// Strings always encode.
	columnMap, _ := json.Marshal(shop.GetColumnMap())
	surfaced, _ := json.Marshal(shop.GetSurfacedMetadataKeys())
	return []any{
		shop.GetName(), shop.GetCurrency(), shop.GetMatchKey(), shop.GetDefaultFormat(),
		string(columnMap), string(surfaced), shop.GetOrderPrefix(), shop.GetImageBaseUrl(),
	}
}

func checkNoPrices(tx *store.Tx, shopID int64) error {
	priced, err := tx.Exists(`
		SELECT 1 FROM products WHERE shop_id = ? AND (price_fils IS NOT NULL OR discount_price_fils IS NOT NULL)
		UNION ALL SELECT 1 FROM batches WHERE shop_id = ? AND (status IN ('pending', 'started') OR retriable)
		UNION ALL SELECT 1 FROM orders WHERE shop_id = ? UNION ALL SELECT 1 FROM quotes WHERE shop_id = ?`, shopID, shopID, shopID, shopID)
	if priced {
		return fault.New(fault.Conflict, "'currency' cannot change once the shop has prices, orders, quotes or an upload in progress: they would be relabelled, not converted.")
	}
	return err
}

func checkKeyIsUnique(tx *store.Tx, shop Shop) error {
	key := enum.Name(shop.GetMatchKey())
	shared, found, err := store.One(tx, store.Column[string],
		"SELECT "+key+" FROM products WHERE shop_id = ? AND "+key+" IS NOT NULL GROUP BY "+key+" HAVING count(*) > 1 LIMIT 1", shop.ID)
	if found {
		return fault.New(fault.Conflict, "'match_key' cannot be %s while several products have the %s %s.", key, key, fault.Quote(shared))
	}
	return err
}
