package layout

import (
	"slices"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
)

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
	case r.HasPrice():
	case len(r.PossiblePrices) > 0:
		suggested[priceKey] = r.names[r.PossiblePrices[0]]
	default:
		suggested[priceKey] = NoSuchColumn
	}

	// With the SKU and both titles alone, it would make the file the products' full state.
	if !isSheetMap(suggested) {
		suggested[string(guess.Title)] = NoSuchColumn
	}
	return suggested
}
