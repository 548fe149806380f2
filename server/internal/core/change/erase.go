package change

import (
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Erase has scrub clean every state that holds a customer's personal data, in
// the log and in deliveries.
func (l *Log) Erase(tx *Tx, customerID int64, scrub func(*jisrv1.State)) error {
	scrubChange := func(c *jisrv1.Change) {
		scrub(c.GetPrevious())
		scrub(c.GetCurrent())
	}

	personal, err := store.All(tx.Tx, scanStored, selectStored+" WHERE customer_id = ?", customerID)
	if err != nil {
		return err
	}
	for _, stored := range personal {
		scrubChange(stored.change)
		body, err := proto.Marshal(stored.change)
		if err != nil {
			return err
		}
		err = tx.Exec("UPDATE changes SET body = ?, customer_id = NULL WHERE shop_id = ? AND sequence = ?",
			body, tx.Shop.ID, stored.sequence)
		if err != nil {
			return err
		}
	}

	return l.Outbox.Erase(tx.Tx, customerID, scrubChange)
}
