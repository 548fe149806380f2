package e2e

import (
	"database/sql"
	"fmt"
	"slices"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// audit ends the load, and accounts for all that was acknowledged.
func (l *load) audit(database string) {
	l.stop()
	l.awaitBackgroundWork()

	db := OpenSQL(l.t, database)
	events := l.auditEvents(db)
	l.auditOrders(db)
	l.auditWebhooks()
	l.auditChanges(db)
	if !OnPostgres() {
		auditSQLiteFile(l.t, db)
	}
	l.t.Logf("accounted for %d events, %d orders and %d batches", events, len(l.orderRefs), len(l.batchIDs))
}

// awaitBackgroundWork waits until every acknowledged batch is done and every delivery has arrived.
func (l *load) awaitBackgroundWork() {
	done := fmt.Sprintf(`{"status":"done","processed_rows":%d,"error_rows":0}`, rowsPerBatch)
	for _, id := range l.batchIDs {
		l.shop.Finished(id).Want(done)
	}
	for _, status := range []string{"pending", "waiting", "failed"} {
		l.shop.Owner.Await(l.shop.Admin+"/deliveries?page_size=1&status="+status, `{"deliveries":[]}`)
	}
}

// auditEvents checks that each event was applied once, and returns how many there were.
func (l *load) auditEvents(db *sql.DB) int {
	total := 0
	for sender, sent := range l.eventsSent {
		l.shop.Read(senderSKU(sender)).Want(fmt.Sprintf(`{"stock_qty":%d}`, sent))
		total += sent
	}

	applied := queryInt(l.t, db, `
		SELECT count(*) FROM events
		WHERE status = 'applied' AND event_id LIKE 'load-%'`)
	Equal(l.t, "events applied", applied, total)

	distinctIDs := queryInt(l.t, db, `
		SELECT count(DISTINCT event_id) FROM events
		WHERE status = 'applied' AND event_id LIKE 'load-%'`)
	Equal(l.t, "the ids of the events applied", distinctIDs, total)
	return total
}

func (l *load) auditOrders(db *sql.DB) {
	Equal(l.t, "orders", queryInt(l.t, db, "SELECT count(*) FROM orders"), len(l.orderRefs))

	stock := initialStock - len(l.orderRefs) + len(l.cancelledRefs)
	l.shop.Read("SOLD").Want(fmt.Sprintf(`{"stock_qty":%d}`, stock))
}

// auditWebhooks checks that the connector was told of each order, and only then of its cancellation.
func (l *load) auditWebhooks() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, ref := range l.orderRefs {
		want := []string{"order.placed"}
		if slices.Contains(l.cancelledRefs, ref) {
			want = append(want, "order.cancelled")
		}
		Equal(l.t, "what the connector heard of "+ref, l.webhooks[ref], want)
	}
}

// auditChanges checks that the subscriber read the whole log, in order, with no gap and no repeat.
func (l *load) auditChanges(db *sql.DB) {
	// An upload whose reply was lost made a batch that the load does not know of, and that may still be writing.
	Eventually(l.t, func() string {
		if queryInt(l.t, db, "SELECT count(*) FROM batches WHERE status <> 'done'") > 0 {
			return "a batch is not done"
		}
		return ""
	})
	Eventually(l.t, func() string {
		read := l.readChanges()
		if read > 0 {
			return "the log has not ended"
		}
		return ""
	})

	Equal(l.t, "changes followed", len(l.changeSequences), queryInt(l.t, db, "SELECT count(*) FROM changes"))
	for i, sequence := range l.changeSequences {
		Equal(l.t, "a change's place", sequence, i+1)
	}
}

func auditSQLiteFile(t testing.TB, db *sql.DB) {
	corruptions := queryInt(t, db, "SELECT count(*) FROM pragma_integrity_check WHERE integrity_check <> 'ok'")
	Equal(t, "corruptions in the database", corruptions, 0)

	brokenKeys := queryInt(t, db, "SELECT count(*) FROM pragma_foreign_key_check")
	Equal(t, "broken foreign keys", brokenKeys, 0)
}

func queryInt(t testing.TB, db *sql.DB, query string) int {
	t.Helper()
	var value int
	Must(t, db.QueryRow(query).Scan(&value))
	return value
}
