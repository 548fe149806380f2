package catalog

import (
	"strings"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// guard protects one part of a product from late writes. See the package comment.
type guard struct {
	// occurredAt is the occurred_at that last wrote the part.
	occurredAt time.Time
	// afterBatch is the newest batch whose file is older than the part.
	afterBatch int64
}

// isLate reports whether the guard shuts out this editor's write of this time, which may be zero.
func (e *Editor) isLate(g guard, at time.Time) bool {
	if e.isBatch() && e.batchID <= g.afterBatch {
		return true
	}
	return !at.IsZero() && e.tx.NotAfterNow(at).Before(g.occurredAt)
}

// advance moves a guard up to a write that is not late.
func (e *Editor) advance(g *guard, at time.Time) {
	g.afterBatch = e.afterBatch
	if !at.IsZero() {
		g.occurredAt = e.tx.NotAfterNow(at)
	}
}

// latestBatch returns the afterBatch of what happens now: 0 if the shop has no batch.
func latestBatch(tx *change.Tx) (int64, error) {
	const query = "SELECT coalesce(max(id), 0) FROM batches WHERE shop_id = ?"
	latest, _, err := store.One(tx.Tx, store.Column[int64], query, tx.Shop.ID)
	return latest, err
}

// parts is a set of the guarded parts of a product.
type parts struct {
	content, price, stock bool
}

func (p parts) isEmpty() bool { return p == parts{} }

func (p parts) without(other parts) parts {
	return parts{
		content: p.content && !other.content,
		price:   p.price && !other.price,
		stock:   p.stock && !other.stock,
	}
}

// String returns such as "content and stock".
func (p parts) String() string {
	var names []string
	if p.content {
		names = append(names, "content")
	}
	if p.price {
		names = append(names, "price")
	}
	if p.stock {
		names = append(names, "stock")
	}
	return strings.Join(names, " and ")
}

// lateParts returns those of the given parts that something newer has written.
func (e *Editor) lateParts(p *storedProduct, given parts, at time.Time) parts {
	return parts{
		content: given.content && e.isLate(p.contentGuard, at),
		price:   given.price && e.isLate(p.priceGuard, at),
		stock:   given.stock && e.isLate(p.stockGuard, at),
	}
}

// skipLate is the outcome of an event that was late for all that it would write.
func skipLate(late parts) change.Outcome {
	return change.Outcome{Skipped: "The event is stale: a newer one has written the product's " + late.String() + "."}
}
