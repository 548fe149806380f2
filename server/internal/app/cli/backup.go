package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	jisr "github.com/jisr-hub/jisr/client/go"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

type backupCommand struct {
	hubFlags
	Path   string `arg:"" optional:"" name:"file" help:"Where to write it. The default has the time in its name."`
	Output string `short:"o" help:"The same as the argument."`
}

// Run leaves either a sound backup or nothing, and never replaces a file.
func (c *backupCommand) Run(t *terminal) error {
	defaultPath := "jisr-" + time.Now().UTC().Format("20060102-150405") + ".db"
	path := cmp.Or(c.Path, c.Output, defaultPath)
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists already", path)
	}

	// Only the operator may take a backup, so here the token comes before a key.
	config := c.config()
	config.Key = cmp.Or(c.AdminToken, c.Key)
	download := func(to io.Writer) error {
		return jisr.New(config).DownloadBackup(t.ctx, to)
	}

	partial, err := os.CreateTemp(filepath.Dir(path), ".jisr-backup-")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())

	if err := writeAndClose(partial, download); err != nil {
		return err
	}
	if err := store.CheckBackup(t.ctx, partial.Name()); err != nil {
		return fmt.Errorf("the backup is not sound: %w", err)
	}
	if err := os.Rename(partial.Name(), path); err != nil {
		return err
	}

	t.note("Wrote and checked the backup. It holds customers' data, and the secrets: " +
		"plain, unless the hub has an --encryption-key-file, which a restore then needs too. " +
		"To restore it, serve a copy with --db: its order numbers, ids and cursors then skip ahead.")
	_, err = fmt.Fprintln(t.stdout, path)
	return err
}
