package shop

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

var orderPrefixPattern = regexp.MustCompile(`^[A-Za-z0-9]{1,16}$`)

// Update changes the settings that the request gives.
func (s *Service) Update(
	ctx context.Context,
	caller *Caller,
	req *jisrv1.UpdateShopRequest,
) (*jisrv1.UpdateShopResponse, error) {
	return update(ctx, s, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.UpdateShopResponse, error) {
		shop, err := Load(tx, caller.Shop.ID)
		if err != nil {
			return nil, err
		}
		if err := s.changeSettings(tx, shop, req); err != nil {
			return nil, err
		}
		return &jisrv1.UpdateShopResponse{Shop: shop.Shop}, nil
	})
}

// changeSettings applies a request to the shop, checks the result against what the shop holds, and stores it.
func (s *Service) changeSettings(tx *store.Tx, shop Shop, req *jisrv1.UpdateShopRequest) error {
	oldCurrency := shop.GetCurrency()
	oldMatchKey := shop.GetMatchKey()
	oldCountry := shop.GetCountry()

	patchSettings(&shop, req)
	if err := s.normalizeSettings(&shop); err != nil {
		return err
	}

	if shop.GetCurrency() != oldCurrency {
		if err := checkNoPrices(tx, shop.ID); err != nil {
			return err
		}
	}
	if shop.GetMatchKey() != oldMatchKey {
		if err := checkMatchKeyIsUnique(tx, shop); err != nil {
			return err
		}
	}
	if shop.GetCountry() != oldCountry {
		if err := startJoining(tx, shop.ID); err != nil {
			return err
		}
	}

	args := append(settingValues(shop), shop.ID)
	return tx.Exec(`
		UPDATE shops
		SET name = ?, currency = ?, match_key = ?, default_format = ?, column_map = ?, sheet_columns = ?,
			surfaced_metadata_keys = ?, order_prefix = ?, image_base_url = ?, country = ?
		WHERE id = ?`,
		args...)
}

func patchSettings(shop *Shop, req *jisrv1.UpdateShopRequest) {
	if req.Name != nil {
		shop.Name = req.GetName()
	}
	if req.Currency != nil {
		shop.Currency = req.GetCurrency()
	}
	if req.OrderPrefix != nil {
		shop.OrderPrefix = req.GetOrderPrefix()
	}
	if req.ImageBaseUrl != nil {
		shop.ImageBaseUrl = req.GetImageBaseUrl()
	}
	if req.Country != nil {
		shop.chosenCountry = req.GetCountry()
	}

	shop.MatchKey = cmp.Or(req.GetMatchKey(), shop.GetMatchKey())
	shop.DefaultFormat = cmp.Or(req.GetDefaultFormat(), shop.GetDefaultFormat())

	if len(req.GetColumnMap()) > 0 || req.GetClearColumnMap() {
		shop.ColumnMap = req.GetColumnMap()
	}
	if len(req.GetSheetColumns()) > 0 || req.GetClearSheetColumns() {
		shop.SheetColumns = req.GetSheetColumns()
	}
	if len(req.GetSurfacedMetadataKeys()) > 0 || req.GetClearSurfacedMetadataKeys() {
		shop.SurfacedMetadataKeys = req.GetSurfacedMetadataKeys()
	}
}

// normalizeSettings puts the settings in the form that is stored, or refuses them.
func (s *Service) normalizeSettings(shop *Shop) error {
	shop.Name = strings.TrimSpace(shop.GetName())
	if valid.Blank(shop.GetName()) {
		return valid.Required("name")
	}

	currency, ok := money.Currency(shop.GetCurrency())
	if !ok {
		return fault.Field("currency", "must be an ISO 4217 code such as JOD, not %s.", fault.Quote(shop.GetCurrency()))
	}
	shop.Currency = currency

	if err := shop.normalizeCountry(); err != nil {
		return err
	}
	if !orderPrefixPattern.MatchString(shop.GetOrderPrefix()) {
		return fault.Field("order_prefix", "must be 1 to 16 English letters and digits.")
	}
	if base := shop.GetImageBaseUrl(); base != "" && !isWebURL(base) {
		return fault.Field("image_base_url", "must start with https:// or http://.")
	}
	if err := s.CheckColumnMap(shop.GetColumnMap()); err != nil {
		return err
	}
	return s.CheckSheetColumns(shop.GetSheetColumns())
}

func isWebURL(url string) bool {
	return strings.HasPrefix(url, "https://") || strings.HasPrefix(url, "http://")
}

// settingValues returns the settings in the order in which insertShop and changeSettings name their columns.
func settingValues(shop Shop) []any {
	// Strings always encode.
	columnMap, _ := json.Marshal(shop.GetColumnMap())
	sheetColumns, _ := json.Marshal(shop.GetSheetColumns())
	surfaced, _ := json.Marshal(shop.GetSurfacedMetadataKeys())
	return []any{
		shop.GetName(), shop.GetCurrency(), shop.GetMatchKey(), shop.GetDefaultFormat(),
		string(columnMap), string(sheetColumns), string(surfaced),
		shop.GetOrderPrefix(), shop.GetImageBaseUrl(), shop.chosenCountry,
	}
}

func checkNoPrices(tx *store.Tx, shopID int64) error {
	priced, err := tx.Exists(`
		SELECT 1 FROM products WHERE shop_id = ? AND (price_fils IS NOT NULL OR discount_price_fils IS NOT NULL)
		UNION ALL
		SELECT 1 FROM batches WHERE shop_id = ? AND (status IN ('pending', 'started') OR retriable)
		UNION ALL
		SELECT 1 FROM orders WHERE shop_id = ?
		UNION ALL
		SELECT 1 FROM quotes WHERE shop_id = ?`,
		shopID, shopID, shopID, shopID)
	if err != nil {
		return err
	}
	if priced {
		return fault.New(fault.Conflict,
			"'currency' cannot change once the shop has prices, orders, quotes or an upload in progress: "+
				"they would be relabelled, not converted.")
	}
	return nil
}

func checkMatchKeyIsUnique(tx *store.Tx, shop Shop) error {
	// Each match key has the name of its column.
	column := enum.Name(shop.GetMatchKey())
	query := fmt.Sprintf(`
		SELECT %[1]s FROM products
		WHERE shop_id = ? AND %[1]s IS NOT NULL
		GROUP BY %[1]s
		HAVING count(*) > 1
		LIMIT 1`,
		column)

	shared, found, err := store.One(tx, store.Column[string], query, shop.ID)
	if err != nil {
		return err
	}
	if found {
		return fault.New(fault.Conflict, "'match_key' cannot be %s while several products have the %s %s.",
			column, column, fault.Quote(shared))
	}
	return nil
}
