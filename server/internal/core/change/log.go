package change

import (
	"cmp"
	"strconv"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// signalOf is raised by every commit that adds to a shop's log.
func signalOf(shopID int64) string { return "changes:" + strconv.FormatInt(shopID, 10) }

// span is the part of a shop's log that is kept: the sequences above dropped, up
// to last. They have no gaps, and commit in order, since a shop's writes never overlap.
type span struct{ dropped, last int64 }

func spanOf(tx *store.Tx, shopID int64) (s span, err error) {
	err = tx.Each(func(row store.Row) error { return row.Scan(&s.dropped, &s.last) },
		"SELECT changes_dropped, coalesce((SELECT max(sequence) FROM changes WHERE shop_id = shops.id), changes_dropped) FROM shops WHERE id = ?", shopID)
	return s, err
}

// customerOf returns whose personal data a change holds, or 0.
func customerOf(c *jisrv1.Change) int64 {
	state := cmp.Or(c.GetCurrent(), c.GetPrevious())
	return cmp.Or(state.GetOrder().GetCustomerId(), state.GetQuote().GetCustomerId(), state.GetCustomer().GetId())
}

// place fills in what follows from a change's place in its shop's log.
func place(c *jisrv1.Change, in shop.Shop, sequence int64) {
	c.Id = "chg_" + strconv.FormatInt(in.ID, 10) + "_" + strconv.FormatInt(sequence, 10)
	c.Shop, c.Sequence, c.Cursor = in.GetPublicKey(), sequence, store.Token(sequence)
}

// append logs a transaction's changes, and queues their deliveries.
func (l *Log) append(tx *Tx) error {
	kept, err := spanOf(tx.Tx, tx.Shop.ID)
	if err != nil {
		return err
	}
	subscriptions, err := outbox.Find(tx.Tx, outbox.OfShop(tx.Shop.ID))
	if err != nil {
		return err
	}
	rows := make([]any, 0, 7*len(tx.changes))
	for _, c := range tx.changes {
		body, err := proto.Marshal(c)
		if err != nil {
			return err
		}
		kept.last++
		rows = append(rows, tx.Shop.ID, kept.last, c.GetTopic(), tx.Actor.GetConnectionId(), store.NullIfZero(customerOf(c)), tx.Now, body)
		place(c, tx.Shop, kept.last)
		for _, to := range subscriptions {
			if _, err := l.publish(tx.Tx, tx.Shop, to, c); err != nil {
				return err
			}
		}
	}
	tx.Signal(signalOf(tx.Shop.ID))
	return tx.InsertRows("changes (shop_id, sequence, topic, connection_id, customer_id, occurred_at, body)", rows)
}

func (l *Log) publish(tx *store.Tx, in shop.Shop, to *outbox.Subscription, c *jisrv1.Change) (int, error) {
	if c = shownTo(to.Role, in, c); c == nil {
		return 0, nil
	}
	return l.Outbox.Publish(tx, to, c, customerOf(c))
}

// shownTo returns what a role may see of a change, or nil. A storefront sees of
// an inactive product only that it has gone.
func shownTo(role jisrv1.Role, in shop.Shop, c *jisrv1.Change) *jisrv1.Change {
	previous, current := c.GetPrevious(), c.GetCurrent()
	switch {
	case role != jisrv1.Role_ROLE_STOREFRONT:
		return c
	case current.GetStock() != nil && !current.GetStock().GetIsActive():
		return nil
	case current.GetCatalog() != nil:
		c = proto.CloneOf(c)
		c.GetCurrent().GetCatalog().Errors = nil
		return c
	case current.GetProduct() == nil:
		return c
	case !current.GetProduct().GetIsActive() && !previous.GetProduct().GetIsActive():
		return nil
	}
	c = proto.CloneOf(c)
	for _, p := range []*jisrv1.Product{c.GetPrevious().GetProduct(), c.GetCurrent().GetProduct()} {
		if p.GetIsActive() {
			p.MetadataJson = in.Surfaced(p.GetMetadataJson())
		} else if p != nil {
			*p = jisrv1.Product{Sku: p.GetSku(), ExternalId: p.ExternalId, IsActive: new(false)}
		}
	}
	return c
}

// Erase has scrub clean every state that holds a customer's personal data, in
// the log and in deliveries.
func (l *Log) Erase(tx *Tx, customerID int64, scrub func(*jisrv1.State)) error {
	clean := func(c *jisrv1.Change) {
		scrub(c.GetPrevious())
		scrub(c.GetCurrent())
	}
	changes, err := store.All(tx.Tx, scanStored, selectStored+" WHERE customer_id = ?", customerID)
	if err != nil {
		return err
	}
	for _, c := range changes {
		clean(c.Change)
		body, err := proto.Marshal(c.Change)
		if err == nil {
			err = tx.Exec("UPDATE changes SET body = ?, customer_id = NULL WHERE shop_id = ? AND sequence = ?", body, tx.Shop.ID, c.sequence)
		}
		if err != nil {
			return err
		}
	}
	return l.Outbox.Erase(tx.Tx, customerID, clean)
}

type stored struct {
	*jisrv1.Change
	sequence int64
}

const selectStored = "SELECT sequence, body FROM changes"

func scanStored(row store.Row) (*stored, error) {
	c := &stored{Change: &jisrv1.Change{}}
	return c, row.Scan(&c.sequence, store.Proto(c.Change))
}

// Forget drops about limit changes from before the cutoff, and returns how many.
// What is left of each shop's log has no gap.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (count int64, err error) {
	ends, err := store.All(tx, func(row store.Row) (end [3]int64, err error) {
		err = row.Scan(&end[0], &end[1], &end[2])
		return end, err
	}, `SELECT shop_id, max(sequence), max(occurred_at) FROM (SELECT shop_id, sequence, occurred_at FROM changes ORDER BY id LIMIT ?) oldest
		WHERE occurred_at < ? GROUP BY shop_id`, limit, cutoff)
	for _, end := range ends {
		if err := tx.Exec("UPDATE shops SET changes_dropped = ?, changes_dropped_at = ? WHERE id = ? AND changes_dropped < ?",
			end[1], end[2], end[0], end[1]); err != nil {
			return 0, err
		}
		dropped, err := tx.Count("DELETE FROM changes WHERE shop_id = ? AND sequence <= ?", end[0], end[1])
		if count += dropped; err != nil {
			return 0, err
		}
	}
	return count, err
}
