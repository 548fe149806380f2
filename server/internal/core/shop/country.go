package shop

import (
	"database/sql"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/phone"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// SignalJoining is raised by a commit after which a shop's customers are to be joined.
const SignalJoining = "joining"

// normalizeCountry checks the chosen country, and settles the one that is in force.
func (s *Shop) normalizeCountry() error {
	code := strings.ToUpper(strings.TrimSpace(s.chosenCountry))
	if code != "" && !phone.IsCountry(code) {
		return fault.Field("country", "must be a two-letter ISO 3166 code such as JO, not %s.",
			fault.Quote(s.chosenCountry))
	}
	s.setCountry(code)
	return nil
}

// setCountry needs the shop's currency to have been set.
func (s *Shop) setCountry(chosen string) {
	s.chosenCountry = chosen
	s.Country = chosen
	if chosen == "" {
		s.Country = countryOf(s.GetCurrency())
	}
}

// countryOf returns "" for a currency of no one country, such as EUR or XOF. The code
// of any other starts with that of the country which issues it.
func countryOf(currency string) string {
	if code := currency[:2]; phone.IsCountry(code) {
		return code
	}
	return ""
}

// countryColumn scans the chosen country. It must come after the currency.
type countryColumn struct{ shop *Shop }

func (c countryColumn) Scan(value any) error {
	var chosen sql.NullString
	if err := chosen.Scan(value); err != nil {
		return err
	}
	c.shop.setCountry(chosen.String)
	return nil
}

// startJoining has package customer look at all the shop's customers again, from the first.
func startJoining(tx *store.Tx, shopID int64) error {
	tx.Signal(SignalJoining)
	return tx.Exec("UPDATE shops SET joining_after = 0 WHERE id = ?", shopID)
}
