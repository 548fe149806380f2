package shop

import (
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// HideFromShoppers takes out of a product, in place, the metadata that is not surfaced
// and a sale that is not running.
func (s Shop) HideFromShoppers(p *jisrv1.Product) {
	p.MetadataJson = s.surfaced(p.GetMetadataJson())
	if p.ScheduledDiscountPriceFils != nil {
		p.ScheduledDiscountPriceFils = nil
		p.DiscountStartsAt = nil
		p.DiscountEndsAt = nil
	}
}

func (s Shop) surfaced(metadata string) string {
	var surfaced []byte
	for key, value := range wire.Members(jsontext.Value(metadata)) {
		if slices.Contains(s.GetSurfacedMetadataKeys(), key) {
			surfaced = wire.AppendMember(surfaced, key, value)
		}
	}
	return string(surfaced)
}
