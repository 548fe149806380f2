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
	hub := steady(t, db)
	s := hub.newShop("")
	l := startLoad(s, hub.url)
	l.await(100)
	limit := func(bytes uint64) {
		Must(t, unix.Prlimit(hub.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
	}
	limit(4096)
	hub.find("request failed")

	refused := s.Send(Event("product.upserted", Product("LOST"))).Fails("unavailable", "Try again")
	Equal(t, "Retry-After", refused.Header.Get("Retry-After"), "1")
	s.Connector.Post("/api/integration/bulk?format=csv", "sku,title_en,title_ar\n"+strings.Repeat("LOST,a,b\n", 5000)).Fails("unavailable", "Try again")
	s.Connector.Get("/api/products?sku=LOST").Want(`{"products":[]}`)

	limit(unix.RLIM_INFINITY)
	l.await(200)
	l.audit(db)
}
