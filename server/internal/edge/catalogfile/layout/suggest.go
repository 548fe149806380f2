package layout

import (
	"slices"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
)

// Placeholder stands in a suggested map for a column that only the owner can name. A map
// that still has it is refused, as one that names a missing column.
const Placeholder = "YOUR_COLUMN"

// suggestedRoles are those that a question can be about. The others are guessed again.
var suggestedRoles = []guess.Role{
	guess.SKU, guess.ExternalID, guess.Barcode,
	guess.Title, guess.Title.In(guess.English), guess.Title.In(guess.Arabic),
	guess.Price, guess.PriceFils, guess.Discount, guess.Charged, guess.Stock,
}

// suggestedMap returns a map that answers a reading's question with its likeliest
// candidate. Sent back as an upload's column_map, it has the file read as a sheet.
func (r *reading) suggestedMap() map[string]string {
	currency := r.options.Currency
	suggested := map[string]string{}
	for _, role := range r.input.Off {
		suggested[keyOfRole(role, currency)] = NoSuchColumn
	}
	for _, use := range slices.Backward(r.Uses) {
		if slices.Contains(suggestedRoles, use.Role) || slices.Contains(r.input.Given, use) {
			suggested[keyOfRole(use.Role, currency)] = r.names[use.Column]
		}
	}

	priceKey := keyOfRole(guess.Price, currency)
	switch {
	case r.IsForeign:
		suggested[priceKey] = NoSuchColumn
		delete(suggested, keyOfRole(guess.Discount, currency))
	case r.HasPrice() || suggested[priceKey] == NoSuchColumn:
	case r.HasLikelyPrice:
		suggested[priceKey] = r.names[r.PossiblePrices[0]]
	case len(r.PossiblePrices) > 0:
		suggested[priceKey] = Placeholder
	default:
		suggested[priceKey] = NoSuchColumn
	}

	titleKey := string(guess.Title)
	switch {
	case r.HasTitle() || suggested[titleKey] == NoSuchColumn:
	case len(r.PossibleTitles) > 0:
		suggested[titleKey] = r.names[r.PossibleTitles[0]]
	case !r.Has(guess.SKU, guess.Barcode, guess.ExternalID):
		suggested[titleKey] = Placeholder
	}

	// With the SKU and both titles alone, it would make the file the products' full state.
	if !isSheetMap(suggested) {
		suggested[titleKey] = NoSuchColumn
	}
	return suggested
}
