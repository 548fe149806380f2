package cli

import (
	"fmt"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

type dbCommands struct {
	Copy copyDB `cmd:"" help:"Copy a stopped SQLite hub into an empty PostgreSQL database, and verify it."`
}

type copyDB struct {
	From string `default:"jisr.db" help:"The SQLite file."`
	To   string `required:"" placeholder:"URL" help:"The postgres:// URL."`
}

func (c *copyDB) Run(t *terminal) error {
	copied, err := store.Copy(t.ctx, c.From, c.To, catalog.Reindex)
	if err != nil {
		// Flattened, since a failure to dial here is not the hub's.
		return fmt.Errorf("nothing was copied: %s", err.Error())
	}

	for _, each := range copied {
		fmt.Fprintf(t.stdout, "%-20s %d\n", each.Table, each.Rows)
	}
	t.note("Every row was read back and is the same. Serve with --db set to %s.", store.Redacted(c.To))
	return nil
}
