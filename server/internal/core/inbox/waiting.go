package inbox

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// applyWaiting applies the events about a subject that came before what they needed, in the order
// in which they came. None of them is about a product.
func applyWaiting(
	tx *change.Tx,
	source jisrv1.Source,
	subject string,
	entryOf func(*loggedEvent) (*entry, error),
) error {
	early, err := store.All(tx.Tx, scanLoggedEvent, selectWithBody+tx.IndexedBy("events_by_subject")+`
		WHERE shop_id = ? AND subject = ? AND source = ? AND status = 'waiting'
		ORDER BY id`,
		tx.Shop.ID, subject, source)
	if err != nil {
		return err
	}

	for _, logged := range early {
		e, err := entryOf(logged)
		if err != nil {
			return err
		}
		if err := e.run(tx, nil); err != nil {
			return err
		}
		err = tx.Exec("UPDATE events SET status = ?, notes = ? WHERE id = ?",
			e.result.GetStatus(), notesColumn(e.result), logged.GetId())
		if err != nil {
			return err
		}
	}
	return nil
}
