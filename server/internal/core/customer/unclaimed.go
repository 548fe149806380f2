package customer

import (
	"bytes"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/phone"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// eraseUnclaimedEvents blanks the channels' messages that hold a phone number, and were refused or
// came under a used id. They made no order or quote, so nothing else says whose they are.
func eraseUnclaimedEvents(tx *change.Tx, number string) error {
	if !phone.Identifies(number) {
		return nil
	}

	var theirs []int64
	collect := func(row store.Row) error {
		var id int64
		var body []byte
		if err := row.Scan(&id, &body); err != nil {
			return err
		}
		if holdsNumber(body, number, tx.Shop.GetCountry()) {
			theirs = append(theirs, id)
		}
		return nil
	}
	err := tx.Each(collect, `
		SELECT id, body FROM events`+tx.IndexedBy("events_unclaimed")+`
		WHERE shop_id = ? AND status IN ('duplicate', 'error') AND source <> 'canonical' AND body IS NOT NULL`,
		tx.Shop.ID)
	if err != nil {
		return err
	}

	for _, id := range theirs {
		if err := tx.Exec("UPDATE events SET body = NULL, notes = NULL WHERE id = ?", id); err != nil {
			return err
		}
	}
	return nil
}

// holdsNumber reports whether a value in some JSON, as far as that can be read, is a spelling of a phone number.
func holdsNumber(body []byte, number, country string) bool {
	tail := phone.Tail(number)
	decoder := jsontext.NewDecoder(bytes.NewReader(body),
		jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	for {
		token, err := decoder.ReadToken()
		if err != nil {
			return false
		}

		text := token.String()
		if phone.Tail(text) == tail && phone.Key(text, country) == phone.Key(number, country) {
			return true
		}
		// Keeta's order is JSON inside a string.
		if token.Kind() == '"' && strings.HasPrefix(text, "{") && holdsNumber([]byte(text), number, country) {
			return true
		}
	}
}
