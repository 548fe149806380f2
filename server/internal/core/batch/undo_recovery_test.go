package batch_test

import (
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// awaitNone moves the clock until clean-up has emptied a table.
func awaitNone(t *testing.T, h *Hub, table string) {
	t.Helper()
	Eventually(t, func() string {
		h.Clock.Advance(time.Minute)
		if h.Count("SELECT count(*) FROM "+table) > 0 {
			return table + " has rows"
		}
		return ""
	})
}

func TestAnImportThatFailedPartWayIsUndoneAndNotRetried(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	mend := h.Break("INSERT ON products", "NEW.sku = 'P450'")
	failed := s.Import("", ProductsCSV(500, 1)).Want(`{"retriable":true,"undoable":true}`)
	mend()

	undo(s, failed).Want(`{"deactivated_products":400}`)
	Equal(t, "the products", h.Count("SELECT count(*) FROM products"), 0)
	Equal(t, "the search index", h.Count("SELECT count(*) FROM product_search"), 0)
	s.Owner.Post(s.Admin+"/batches/"+failed.Text("batch_id")+"/retry", "").Fails("failed_precondition", "undone")
}

func TestAnUndoGoesOnAfterAFaultAndARestart(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Import("", ProductsCSV(900, 1))
	before := catalogOf(s)
	imported := s.Import("", ProductsCSV(1500, 2)+"P0,Jam,مربى,5,3\nP1000,Jam,مربى,5,3\n")

	mend := h.Break("UPDATE ON products", "NEW.sku = 'P850'")
	id := postUndo(s, imported).Text("batch_id")
	s.Finished(id).Want(`{"retriable":true,"error_summary":"~stopped the undo"}`)
	mend()

	s.Owner.Post(s.Admin+"/batches/"+id+"/retry", "").OK()
	h.Stop()
	h.Resume()

	s.Finished(id).Want(`{"status":"done","processed_rows":1502,"deactivated_products":600,"warnings":[]}`)
	Equal(t, "the catalog", catalogOf(s), before)
}

func TestWhatAnUndoNeedsGoesWithItsImport(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	imported := s.Import("", ProductsCSV(1100, 1))
	s.Import("", ProductsCSV(1100, 1))
	Equal(t, "the pages", h.Count("SELECT count(*) FROM undo_pages"), 6)

	h.Clock.Advance(hub.DefaultKeep)
	awaitNone(t, h, "batches")
	Equal(t, "the pages after clean-up", h.Count("SELECT count(*) FROM undo_pages"), 0)
	postUndo(s, imported).Fails("not_found", "no batch")
}

func TestOnlyAFinishedImportOfThisReleaseIsUndone(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	imported := s.Import("", ProductsCSV(1, 1))

	// This is how the migration leaves an older batch. Its lease holds the next one up.
	_, err := h.SQL().Exec("UPDATE batches SET journaled = FALSE, status = 'started', leased_until = 9000000000000000")
	Must(t, err)
	s.Finished(imported.Text("batch_id")).Want(`{"undoable":false}`)
	postUndo(s, imported).Fails("failed_precondition", "before the hub could undo")
	postUndo(s, s.Connector.Post(BulkPath, ProductsCSV(2, 1))).Fails("failed_precondition", "not finished")
}

func TestSalesStaySoldAfterTheirOrdersAreCleanedUp(t *testing.T) {
	t.Parallel()
	h := Start(t, func(config *hub.Config) {
		config.KeepOrders = time.Hour
		config.KeepEvents = time.Hour
	})
	s := h.NewShop("")
	awaitDeliveries := func() { h.AwaitDeliveries(t, "status <> 'delivered'", 0) }
	s.Upsert("A", Stocked)
	s.MoveOrder(s.Place("A", 1), "delivered")
	awaitDeliveries()
	h.Clock.Advance(time.Minute)

	imported := s.Import("?mode=merge", "sku,stock_qty\nA,100\n")
	s.Read("A").Want(`{"stock_qty":100}`)
	s.MoveOrder(s.Place("A", 2), "delivered")
	awaitDeliveries()
	h.Clock.Advance(time.Hour)
	awaitNone(t, h, "orders")

	undo(s, imported)
	s.Read("A").Want(`{"stock_qty":7}`)
}

func TestASaleThatWasCancelledUnderTheImportsFigureComesBack(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", Stocked)
	s.Place("A", 1)
	s.Cancel(s.Place("A", 2))
	ref := s.Place("A", 3)
	h.AwaitDeliveries(t, "status <> 'delivered'", 0)
	h.Clock.Advance(time.Minute)

	imported := s.Import("?mode=merge", "sku,stock_qty\nA,100\n")
	s.Cancel(ref)
	s.Read("A").Want(`{"stock_qty":100}`)
	undo(s, imported)
	s.Read("A").Want(`{"stock_qty":9}`)
}

func TestCleanUpLeavesWhatAnUnfinishedUndoNeeds(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", Stocked)
	imported := s.Import("?mode=merge", "sku,stock_qty\nA,100\n")
	h.Clock.Advance(time.Minute)
	later := s.Import("?dry_run=true", ProductsCSV(1, 1)).Text("batch_id")

	h.Clock.Advance(24 * time.Hour)
	mend := h.Break("UPDATE ON products", "TRUE")
	id := postUndo(s, imported).Text("batch_id")
	s.Finished(id).Want(`{"retriable":true}`)
	mend()
	h.Clock.Advance(hub.DefaultKeep - 23*time.Hour)
	awaitNone(t, h, "batches WHERE id = "+later)

	s.Owner.Post(s.Admin+"/batches/"+id+"/retry", "").OK()
	s.Finished(id).Want(`{"status":"done"}`)
	s.Read("A").Want(`{"stock_qty":10}`)
}
