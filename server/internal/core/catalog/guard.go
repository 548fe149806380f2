package catalog

import (
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// guards protect the parts of a product from late writes.
type guards struct {
	content  timeline.Guard
	price    timeline.Guard
	discount timeline.Guard
	stock    timeline.Guard
}

// lateFor returns those of the given parts that are newer than a write.
func (g guards) lateFor(given parts, place timeline.Place) parts {
	return parts{
		content:  given.content && g.content.IsLate(place),
		price:    given.price && g.price.IsLate(place),
		discount: given.discount && g.discount.IsLate(place),
		stock:    given.stock && g.stock.IsLate(place),
	}
}

// after returns the guards once a write has replaced some parts.
func (g guards) after(written parts, place timeline.Place) guards {
	if written.content {
		g.content = g.content.After(place)
	}
	if written.price {
		g.price = g.price.After(place)
	}
	if written.discount {
		g.discount = g.discount.After(place)
	}
	if written.stock {
		g.stock = g.stock.After(place)
	}
	return g
}

// parts is a set of the guarded parts of a product.
type parts struct {
	content, price, discount, stock bool
}

func (p parts) isEmpty() bool { return p == parts{} }

func (p parts) without(other parts) parts {
	return parts{
		content:  p.content && !other.content,
		price:    p.price && !other.price,
		discount: p.discount && !other.discount,
		stock:    p.stock && !other.stock,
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
	if p.discount {
		names = append(names, "discount")
	}
	if p.stock {
		names = append(names, "stock")
	}
	return strings.Join(names, " and ")
}

// skipLate is the outcome of an event that was late for all that it would write.
func skipLate(late parts) change.Outcome {
	return change.Outcome{Skipped: "The event is stale: a newer one has written the product's " + late.String() + "."}
}

// warnLate tells of the parts that a write was late for, if it was in time for others.
func warnLate(late parts) []fault.Warning {
	if late.isEmpty() {
		return nil
	}
	return []fault.Warning{
		fault.Warn("newer_kept", "The product's %s stayed: a newer write has set it.", late.String()),
	}
}
