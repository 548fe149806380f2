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
	bySKU map[string]storedLabels
	// These have the zero value where several products share the key.
	byBarcode, byTitle map[string]storedCodes
}

// storedLabels has its titles folded.
type storedLabels struct {
	barcode, titleEn, titleAr string
}

type storedCodes struct {
	sku, barcode string
}

// loadStoredNames returns nil where no row can need them.
func (im *importer) loadStoredNames(ctx context.Context) (*storedNames, error) {
	options := im.batch.options
	bySKU := im.caller.Shop.GetMatchKey() == jisrv1.MatchKey_MATCH_KEY_SKU
	if options.Sheet == nil || options.First || !bySKU {
		return nil, nil
	}

	stored := &storedNames{
		bySKU:     map[string]storedLabels{},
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
	labels := storedLabels{barcode: names.Barcode, titleEn: fold.Text(names.TitleEn), titleAr: fold.Text(names.TitleAr)}
	s.bySKU[names.SKU] = labels
	addOnly(s.byBarcode, names.Barcode, codes)
	for _, title := range slices.Compact([]string{labels.titleEn, labels.titleAr}) {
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
				im.storedNames.settleCode(row)
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

func (s *storedNames) replaceMadeSKU(row *Row) {
	if row.FindBy == (FindBy{}) || s.has(row.GetSku()) {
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

func (s *storedNames) has(sku string) bool {
	_, found := s.bySKU[sku]
	return found
}

// settleCode leaves a shared code with the product that holds it, however the rows
// have since been sorted, and whichever of them are gone.
func (s *storedNames) settleCode(row *Row) {
	code := row.Code
	if s.has(code.Made) {
		row.useMadeSKU()
		return
	}
	holder, isHeld := s.bySKU[code.Typed]
	if !code.IsShared || !isHeld {
		return
	}

	barcode := valid.Identifier(row.GetBarcode())
	hasTitle := holder.titleEn == fold.Text(row.GetTitleEn()) || holder.titleAr == fold.Text(row.GetTitleAr())
	switch {
	case code.Tells.Barcode && barcode == holder.barcode, code.Tells.Title && hasTitle:
		row.useTypedCode()
	case !hasTitle:
		row.useMadeSKU()
	}
}

func (r *Row) useTypedCode() {
	r.Sku = r.Code.Typed
	r.Warnings = slices.DeleteFunc(r.Warnings, func(w fault.Warning) bool { return w.Code == sharedCode })
}

func (r *Row) useMadeSKU() {
	if r.GetSku() == r.Code.Made {
		return
	}
	r.Sku = r.Code.Made
	r.Warnings = append(r.Warnings, r.Code.Warning())
}

const sharedCode = "shared_code"

// Warning is for a row that has the made SKU.
func (c SheetCode) Warning() fault.Warning {
	return fault.Warn(sharedCode, "%s is the code of another product too, so this one was given %s.",
		fault.Quote(c.Typed), fault.Quote(c.Made))
}
