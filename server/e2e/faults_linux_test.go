package e2e

import (
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// A limit on the size of the process's files stands in for a full disk.
func TestAFullDiskRefusesWholeWritesUntilThereIsRoom(t *testing.T) {
	if OnPostgres() {
		t.Skip("the disk is the database server's")
	}
	t.Parallel()
	db := NewDatabase(t)
	hub := serveForLoad(t, db)
	s := hub.newShop("")
	load := startLoad(s, hub.url)
	load.awaitCalls(100)

	hub.limitFileSize(4096)
	hub.awaitOutput("request failed")

	refused := s.Send(Event("product.upserted", Product("LOST"))).Fails("unavailable", "Try again")
	Equal(t, "Retry-After", refused.Header.Get("Retry-After"), "1")
	file := "sku,title_en,title_ar\n" + strings.Repeat("LOST,a,b\n", 5000)
	s.Connector.Post("/api/integration/bulk?format=csv", file).Fails("unavailable", "Try again")
	s.Connector.Get("/api/products?sku=LOST").Want(`{"products":[]}`)

	hub.limitFileSize(unix.RLIM_INFINITY)
	load.awaitCalls(200)
	load.audit(db)
}

func (p *process) limitFileSize(bytes uint64) {
	limit := &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}
	Must(p.t, unix.Prlimit(p.cmd.Process.Pid, unix.RLIMIT_FSIZE, limit, nil))
}
