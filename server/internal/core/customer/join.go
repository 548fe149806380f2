package customer

import (
	"cmp"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// loadAndJoin returns the whole of the customer who has or had this id.
func loadAndJoin(tx *change.Tx, id int64) (*jisrv1.Customer, error) {
	records, err := loadRecords(tx, id)
	if err != nil {
		return nil, err
	}
	return join(tx, records)
}

// loadAndJoinQuietly records no change, which would hold the details that are about to be erased.
func loadAndJoinQuietly(tx *change.Tx, id int64) (*jisrv1.Customer, error) {
	records, err := loadRecords(tx, id)
	if err != nil {
		return nil, err
	}
	return joinQuietly(tx, records)
}

func loadRecords(tx *change.Tx, id int64) ([]*jisrv1.Customer, error) {
	c, err := load(tx.Tx, tx.Shop.ID, id)
	if err != nil {
		return nil, err
	}
	return recordsOf(tx, c)
}

// join makes one customer of one person's records, which come oldest first. It
// records a change from each of them to that customer.
func join(tx *change.Tx, records []*jisrv1.Customer) (*jisrv1.Customer, error) {
	person, err := joinQuietly(tx, records)
	if err != nil {
		return nil, err
	}
	if len(records) > 1 {
		for _, previous := range records {
			record(tx, topic.CustomerUpdated, previous, person)
		}
	}
	return person, nil
}

func joinQuietly(tx *change.Tx, records []*jisrv1.Customer) (*jisrv1.Customer, error) {
	oldest := records[0]
	if len(records) == 1 {
		return oldest, nil
	}

	inOrder, err := byLastUse(tx, records)
	if err != nil {
		return nil, err
	}
	person := &jisrv1.Customer{Id: oldest.GetId(), CreatedAt: oldest.GetCreatedAt()}
	for _, c := range inOrder {
		takeDetails(person, c)
		addCounts(person, c.GetOrderCount(), c.GetTotalFils())
	}

	for _, c := range records[1:] {
		err := tx.Exec(`
			UPDATE customers SET joined_to = ?, phone_tail = NULL, email_key = NULL, state = ?
			WHERE id = ? OR joined_to = ?`,
			person.GetId(), []byte{}, c.GetId(), c.GetId())
		if err != nil {
			return nil, err
		}
	}
	if err := write(tx, person); err != nil {
		return nil, err
	}
	return person, nil
}

// byLastUse puts last the record whose details are the newest, as far as the change log can tell.
func byLastUse(tx *change.Tx, records []*jisrv1.Customer) ([]*jisrv1.Customer, error) {
	lastUse := map[int64]int64{}
	for _, c := range records {
		latest, err := change.LatestAbout(tx, c.GetId())
		if err != nil {
			return nil, err
		}
		lastUse[c.GetId()] = latest
	}

	compare := func(a, b *jisrv1.Customer) int { return cmp.Compare(lastUse[a.GetId()], lastUse[b.GetId()]) }
	return slices.SortedStableFunc(slices.Values(records), compare), nil
}
