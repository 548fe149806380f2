package cli

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

type backupCommand struct {
	remote
	Path   string `arg:"" optional:"" name:"file" help:"Where to write it. The default has the time in its name."`
	Output string `short:"o" help:"The same as the argument."`
}

// Run leaves either a sound backup or nothing, and never replaces a file.
func (c *backupCommand) Run(t *terminal) error {
	path := cmp.Or(c.Path, c.Output, "jisr-"+time.Now().UTC().Format("20060102-150405")+".db")
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists already", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".jisr-backup-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	c.Key = cmp.Or(c.AdminToken, c.Key)
	if err := cmp.Or(c.client().DownloadBackup(t.ctx, file), file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := store.CheckBackup(t.ctx, file.Name()); err != nil {
		return fmt.Errorf("the backup is not sound: %w", err)
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	t.say("Wrote and checked the backup. It holds signing secrets and customers' data. To restore it, serve a copy with --db.")
	_, err = fmt.Fprintln(t.out, path)
	return err
}

type versionCommand struct{}

func (versionCommand) Run(t *terminal) error {
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok {
		version = cmp.Or(info.Main.Version, version)
	}
	_, err := fmt.Fprintf(t.out, "jisr %s, %s %s/%s\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
