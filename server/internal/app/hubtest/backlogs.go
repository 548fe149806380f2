package hubtest

import (
	"fmt"
	"strconv"
	"testing"
)

// AwaitDeliveries waits until so many deliveries meet an SQL condition.
func (h *Hub) AwaitDeliveries(t testing.TB, condition string, want int) {
	t.Helper()
	Eventually(t, func() string {
		if got := h.CountDeliveries(condition); got != want {
			return fmt.Sprintf("%d deliveries have %s, want %d", got, condition, want)
		}
		return ""
	})
}

// CountDeliveries returns how many deliveries meet an SQL condition.
func (h *Hub) CountDeliveries(condition string) int {
	return h.Count("SELECT count(*) FROM deliveries WHERE " + condition)
}

// UpsertMany stores products with the SKUs 0, 1 and so on, in one request.
func (s *Shop) UpsertMany(count int) {
	s.T.Helper()
	events := make([]string, count)
	for i := range events {
		events[i] = UpsertEvent(strconv.Itoa(i))
	}
	s.Send(events...).Want(fmt.Sprintf(`{"summary":{"applied":%d}}`, count))
}

// CountStockUp sets a product's stock to 1, 2 and so on, in one request.
func (s *Shop) CountStockUp(sku string, last int) {
	s.T.Helper()
	events := make([]string, last)
	for i := range events {
		events[i] = Event("stock.changed", fmt.Sprintf(`{"sku":%q,"stock_qty":%d}`, sku, i+1))
	}
	s.Send(events...).Want(fmt.Sprintf(`{"summary":{"applied":%d}}`, last))
}
