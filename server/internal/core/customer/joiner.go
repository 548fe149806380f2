package customer

import (
	"context"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// joinsPerWrite is how many customers one write looks at, so that no other waits long.
const joinsPerWrite = 50

// Run joins the customers of the shops that have been upgraded or have changed their country,
// until ctx ends. Each step commits with its position, so any replica can take the next.
func (s *Service) Run(ctx context.Context) {
	watcher := s.DB.Watch(shop.SignalJoining)
	defer watcher.Stop()

	for {
		if s.stepEachShop(ctx) {
			watcher.Wake()
		}
		if !watcher.Wait(ctx, time.Time{}) {
			return
		}
	}
}

// stepEachShop reports whether any step was taken. A shop that fails holds up no other.
func (s *Service) stepEachShop(ctx context.Context) bool {
	shopIDs, err := store.Query(ctx, s.DB, func(tx *store.Tx) ([]int64, error) {
		return store.All(tx, store.Column[int64], "SELECT id FROM shops WHERE joining_after IS NOT NULL")
	})
	if err != nil {
		s.logFailure(ctx, err)
		return false
	}

	stepped := false
	for _, shopID := range shopIDs {
		if err := s.step(ctx, shopID); err != nil {
			s.logFailure(ctx, err)
			continue
		}
		stepped = true
	}
	return stepped
}

func (s *Service) logFailure(ctx context.Context, err error) {
	if ctx.Err() == nil {
		s.Log.Error("join customers", "error", err)
	}
}

// step is the operator's write, so that every subscriber hears of it.
func (s *Service) step(ctx context.Context, shopID int64) error {
	return s.DB.Write(ctx, shopID, func(tx *store.Tx) error {
		operator, err := shop.LoadCaller(tx, shopID, 0)
		if err != nil {
			return err
		}
		return s.Changes.WriteIn(tx, operator, joinNext)
	})
}

// joinNext joins the shop's next few customers. There are none if another replica has finished.
func joinNext(tx *change.Tx) error {
	ids, err := store.All(tx.Tx, store.Column[int64], `
		SELECT id FROM customers
		WHERE shop_id = ? AND id > (SELECT joining_after FROM shops WHERE id = ?)
		ORDER BY id
		LIMIT ?`,
		tx.Shop.ID, tx.Shop.ID, joinsPerWrite)
	if err != nil {
		return err
	}
	for _, id := range ids {
		if _, err := loadAndJoin(tx, id); err != nil {
			return err
		}
	}

	if len(ids) < joinsPerWrite {
		return tx.Exec("UPDATE shops SET joining_after = NULL WHERE id = ?", tx.Shop.ID)
	}
	return tx.Exec("UPDATE shops SET joining_after = ? WHERE id = ?", ids[len(ids)-1], tx.Shop.ID)
}
