package batch

import (
	"context"
	"iter"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

const namesPerRead = 500

// storedNames finds the product that a sheet's row with no code is about, so that the
// row changes it and does not make it again under a made SKU.
type storedNames struct {
	skus map[string]bool
	// These have the zero value where several products share the key.
	byBarcode, byTitle map[string]storedCodes
}

type storedCodes struct {
	sku, barcode string
}

// loadStoredNames returns nil where no row can need them.
func (im *importer) loadStoredNames(ctx context.Context) (*storedNames, error) {
	options := im.batch.options
	bySKU := im.caller.Shop.GetMatchKey() == jisrv1.MatchKey_MATCH_KEY_SKU
	if options.Sheet == nil || !options.Sheet.MakesSKUs || options.First || !bySKU {
		return nil, nil
	}

	stored := &storedNames{
		skus:      map[string]bool{},
		byBarcode: map[string]storedCodes{},
		byTitle:   map[string]storedCodes{},
	}
	var afterID int64
	for {
		page, err := store.Query(ctx, im.DB, func(tx *store.Tx) ([]catalog.Labels, error) {
			return catalog.ListLabels(tx, im.batch.shopID, afterID, namesPerRead)
		})
		if err != nil {
			return nil, err
		}
		for _, names := range page {
			stored.add(names)
			afterID = names.ID
		}
		if len(page) < namesPerRead {
			return stored, nil
		}
	}
}

func (s *storedNames) add(names catalog.Labels) {
	codes := storedCodes{sku: names.SKU, barcode: names.Barcode}
	s.skus[names.SKU] = true
	addOnly(s.byBarcode, names.Barcode, codes)
	for _, title := range slices.Compact([]string{fold.Text(names.TitleEn), fold.Text(names.TitleAr)}) {
		addOnly(s.byTitle, title, codes)
	}
}

func addOnly(byKey map[string]storedCodes, key string, codes storedCodes) {
	if key == "" {
		return
	}
	if _, taken := byKey[key]; taken {
		codes = storedCodes{}
	}
	byKey[key] = codes
}

// find returns the SKU of the only product with a row's barcode, or else with its name and no other barcode.
func (s *storedNames) find(row *Row) string {
	barcode := valid.Identifier(row.GetBarcode())
	if found := s.byBarcode[barcode]; row.FindBy.Barcode && found.sku != "" {
		return found.sku
	}
	if !row.FindBy.Title {
		return ""
	}
	for _, title := range []string{row.GetTitleEn(), row.GetTitleAr()} {
		found := s.byTitle[fold.Text(title)]
		if found.sku != "" && (barcode == "" || found.barcode == "") {
			return found.sku
		}
	}
	return ""
}

// rows yields the file's rows, each with the SKU of the stored product that it names, if its own was made.
func (im *importer) rows(options Options) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		for row, err := range im.Reader.Rows(im.file, options) {
			if err == nil && im.storedNames != nil {
				im.storedNames.replaceMadeSKU(row)
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

func (s *storedNames) replaceMadeSKU(row *Row) {
	if row.FindBy == (FindBy{}) || s.skus[row.GetSku()] {
		return
	}
	sku := s.find(row)
	if sku == "" {
		return
	}
	row.Sku = sku
	row.Warnings = slices.DeleteFunc(row.Warnings, func(w fault.Warning) bool { return w.Code == "made_sku" })
	row.Warnings = append(row.Warnings, fault.Warn("matched_without_sku",
		"The row has no SKU, and was taken for %s, which has its barcode or name.", fault.Quote(sku)))
}
