package batch

import (
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

// checker checks each row, alone and against those before it.
type checker struct {
	shop     *jisrv1.Shop
	dryRun   bool
	rowOfKey map[string]int
	// keyOfSKU is kept in a dry run, whose earlier rows are not in the database to clash with.
	keyOfSKU map[string]string
}

func newChecker(shop *jisrv1.Shop, dryRun bool) *checker {
	return &checker{
		shop:     shop,
		dryRun:   dryRun,
		rowOfKey: map[string]int{},
		keyOfSKU: map[string]string{},
	}
}

// check adds to a row's warnings, and returns why the row is refused, if it is.
func (c *checker) check(row *Row) error {
	warnings, err := row.Check(c.shop)
	if err != nil {
		return err
	}
	row.Warnings = append(row.Warnings, warnings...)

	// The key is cut from its line, and would keep all of it in memory.
	key := strings.Clone(catalog.KeyOrBlank(c.shop, row))
	if c.dryRun && row.GetSku() != "" {
		if err := c.reserveSKU(row.GetSku(), key); err != nil {
			return err
		}
	}

	if earlier, ok := c.rowOfKey[key]; ok {
		row.repeated = true
		row.Warnings = append(row.Warnings, fault.Warn("repeated_key",
			"Rows %d and %d are both %s; the later wins.", earlier, row.Number, fault.Quote(key)))
	}
	c.rowOfKey[key] = row.Number
	return nil
}

func (c *checker) reserveSKU(sku, key string) error {
	if holder, taken := c.keyOfSKU[sku]; taken && holder != key {
		return fault.Field("sku", "%s belongs to another product, in row %d.", fault.Quote(sku), c.rowOfKey[holder])
	}
	c.keyOfSKU[strings.Clone(sku)] = key
	return nil
}
