package change

import (
	"cmp"
	"errors"
	"strconv"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

const (
	insertInto  = "changes (shop_id, sequence, topic, connection_id, customer_id, occurred_at, body)"
	insertWidth = 7

	// pageBytes ends a page of large changes early.
	pageBytes = 2 << 20
)

// signalOf is raised by every commit that adds to a shop's log.
func signalOf(shopID int64) string {
	return "changes:" + strconv.FormatInt(shopID, 10)
}

// appendChanges logs a transaction's changes.
func appendChanges(tx *Tx) error {
	kept, err := keptSpan(tx.Tx, tx.Shop.ID)
	if err != nil {
		return err
	}

	sequence := kept.last
	values := make([]any, 0, insertWidth*len(tx.changes))
	for _, c := range tx.changes {
		sequence++

		// The body is encoded before setPosition, whose fields are not stored.
		body, err := proto.Marshal(c)
		if err != nil {
			return err
		}
		values = append(values,
			tx.Shop.ID, sequence, c.GetTopic(), tx.Actor.GetConnectionId(),
			store.NullIfZero(customerOf(c)), tx.Now, body)

		setPosition(c, tx.Shop, sequence)
	}

	tx.Signal(signalOf(tx.Shop.ID))
	return tx.InsertRows(insertInto, values)
}

// customerOf returns whose personal data a change holds, or 0.
func customerOf(c *jisrv1.Change) int64 {
	state := cmp.Or(c.GetCurrent(), c.GetPrevious())
	return cmp.Or(state.GetOrder().GetCustomerId(), state.GetQuote().GetCustomerId(), state.GetCustomer().GetId())
}

// setPosition fills in the fields that follow from a change's place in its shop's log.
func setPosition(c *jisrv1.Change, in shop.Shop, sequence int64) {
	c.Id = "chg_" + strconv.FormatInt(in.ID, 10) + "_" + strconv.FormatInt(sequence, 10)
	c.Shop = in.GetPublicKey()
	c.Sequence = sequence
	c.Cursor = store.Token(sequence)
}

// storedChange is a row of the log, before setPosition.
type storedChange struct {
	sequence int64
	change   *jisrv1.Change
}

const selectStored = "SELECT sequence, body FROM changes"

func scanStored(row store.Row) (*storedChange, error) {
	stored := &storedChange{change: &jisrv1.Change{}}
	err := row.Scan(&stored.sequence, store.Proto(stored.change))
	return stored, err
}

// page is some of a shop's changes, in order.
type page struct {
	changes []*jisrv1.Change
	// readTo is the sequence up to which the log has been read, whether or not that change passed the filter.
	readTo int64
}

var errPageFull = errors.New("the page is full")

// readPage returns up to size of the changes in a span that pass a filter.
func readPage(tx *store.Tx, in shop.Shop, filter *store.Filter, within span, size int) (page, error) {
	var changes []*jisrv1.Change
	totalBytes := 0
	collect := func(row store.Row) error {
		if len(changes) == size || totalBytes > pageBytes {
			return errPageFull
		}
		stored, err := scanStored(row)
		if err != nil {
			return err
		}
		setPosition(stored.change, in, stored.sequence)
		changes = append(changes, stored.change)
		totalBytes += proto.Size(stored.change)
		return nil
	}

	// One row more than fits tells a full page from the end of the span.
	filter.And("sequence > ? AND sequence <= ?", within.after, within.last)
	query := selectStored + filter.SQL() + " ORDER BY sequence LIMIT ?"
	err := tx.Each(collect, query, append(filter.Args, size+1)...)
	if errors.Is(err, errPageFull) {
		last := changes[len(changes)-1]
		return page{changes: changes, readTo: last.GetSequence()}, nil
	}
	if err != nil {
		return page{}, err
	}
	return page{changes: changes, readTo: within.last}, nil
}
