package order

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Received notes that the connector took a webhook about an order, in an attempt that lasted from began to ended.
func (s *Service) Received(tx *store.Tx, shopID int64, subject string, began, ended time.Time) error {
	connector, err := shop.LoadConnector(tx, shopID)
	if err != nil {
		return err
	}
	// A subject ends as its order's reference does.
	return s.Changes.WriteIn(tx, connector, func(tx *change.Tx) error {
		return catalog.MarkKnown(tx, idOf(subject), began, ended)
	})
}
