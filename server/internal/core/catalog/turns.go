package catalog

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// A turn is a dated sale's start or end. Reads and orders go by the clock, and never wait
// for this file's work, which only tells subscribers.

const (
	turnInterval  = time.Minute
	turnsPerWrite = 100
)

// AnnounceTurns records a change for each sale that starts or ends, until ctx ends.
func (s *Service) AnnounceTurns(ctx context.Context, log *slog.Logger) {
	ticker := s.DB.Clock.NewTicker(turnInterval)
	defer ticker.Stop()

	for {
		if err := s.announceDueTurns(ctx); err != nil && ctx.Err() == nil {
			log.Error("announce sales", "error", err)
		}
		select {
		case <-ticker.Chan():
		case <-ctx.Done():
			return
		}
	}
}

// announceDueTurns takes the shops in rotation, so that one's large sale delays no other's.
func (s *Service) announceDueTurns(ctx context.Context) error {
	for {
		shopIDs, err := store.Query(ctx, s.DB, func(tx *store.Tx) ([]int64, error) {
			return store.All(tx, store.Column[int64],
				"SELECT DISTINCT shop_id FROM products WHERE discount_turns_at <= ?", tx.Now)
		})
		if err != nil || len(shopIDs) == 0 {
			return err
		}

		var failures []error
		for _, shopID := range shopIDs {
			failures = append(failures, s.announceInShop(ctx, shopID))
		}
		if err := errors.Join(failures...); err != nil {
			return err
		}
	}
}

// announceInShop is the operator's write, so that every subscriber hears of it.
func (s *Service) announceInShop(ctx context.Context, shopID int64) error {
	return s.DB.Write(ctx, shopID, func(tx *store.Tx) error {
		operator, err := shop.LoadCaller(tx, shopID, 0)
		if err != nil {
			return err
		}
		return s.Changes.WriteIn(tx, operator, announceSomeTurns)
	})
}

func announceSomeTurns(tx *change.Tx) error {
	// The + keeps SQLite from walking all of the shop's products.
	due, err := store.All(tx.Tx, shown.scan,
		shown.query+" WHERE discount_turns_at <= ? AND +shop_id = ? ORDER BY discount_turns_at LIMIT ?",
		tx.Now, tx.Shop.ID, turnsPerWrite)
	if err != nil {
		return err
	}
	for _, p := range due {
		if err := announceTurn(tx, p); err != nil {
			return err
		}
	}
	return nil
}

func announceTurn(tx *change.Tx, p *storedProduct) error {
	sale := discountOf(p.Product)
	justBefore := p.discountTurnsAt.Add(-time.Microsecond)

	// A sale that came and went while the hub was stopped has changed nothing.
	next := p.clone()
	if sale.runsAt(justBefore) != sale.runsAt(tx.Now) {
		next.UpdatedAt = timestamppb.New(tx.Now)
		tx.Record(topic.ProductUpdated, p.subject(), p.productState(justBefore), next.productState(tx.Now))
	}
	return tx.Exec("UPDATE products SET discount_turns_at = ?, updated_at = ? WHERE id = ?",
		sale.nextTurn(tx.Now), next.GetUpdatedAt().AsTime(), p.id)
}
