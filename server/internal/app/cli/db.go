package cli

import (
	"fmt"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

type dbCommands struct {
	Copy copyDB `cmd:"" help:"Copy a stopped SQLite hub into an empty PostgreSQL database, and verify it."`

	MarkRestored markRestored `cmd:"" help:"Say that a database was put back from a snapshot or a copy of its files."`

	ChangeKey   changeKey   `cmd:"" help:"Encrypt the stored secrets with another key."`
	Decrypt     decryptDB   `cmd:"" help:"Store the secrets plain again, so that the hub needs no key."`
	DropSecrets dropSecrets `cmd:"" help:"Drop the stored secrets, if their key is lost. All else stays."`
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

type markRestored struct {
	DB    string    `default:"jisr.db" help:"The SQLite file, or a postgres:// URL."`
	Since time.Time `placeholder:"TIME" help:"The lost_since that a hub logged, if one has run on an older backup."`
}

func (c *markRestored) Run(t *terminal) error {
	if err := store.MarkRestored(t.ctx, c.DB, store.Restore{Since: c.Since}); err != nil {
		// Flattened, since a failure to dial here is not the hub's.
		return fmt.Errorf("nothing was marked: %s", err.Error())
	}
	t.note("The next hub to start on %s will skip the order numbers, ids and cursors that may have been given out.",
		store.Redacted(c.DB))
	return nil
}
