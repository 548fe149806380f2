package cli

import (
	"cmp"
	"io"
	"path/filepath"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
)

type exportCommand struct {
	shopFlag
	Output string `short:"o" placeholder:"FILE" help:"Where to write it. The default is standard output."`

	//nolint:lll // A struct tag cannot be wrapped.
	Format named[jisrv1.Format] `placeholder:"FORMAT" help:"json, csv, xml or xlsx. The default goes by the file's name, or is json."`

	Refused int64 `placeholder:"BATCH" help:"Write this batch's refused rows as a CSV, in place of the catalog."`
}

func (c *exportCommand) Run(t *terminal) error {
	download := func(to io.Writer) error {
		if c.Refused != 0 {
			return c.client().DownloadRefusedRows(t.ctx, to, c.Refused)
		}
		return c.client().DownloadCatalog(t.ctx, to, c.format())
	}
	if c.Output == "" {
		return download(t.stdout)
	}
	return save(c.Output, download)
}

// format is unset if neither the flag nor the file's name tells it.
func (c *exportCommand) format() jisrv1.Format {
	extension := strings.TrimPrefix(filepath.Ext(c.Output), ".")
	return cmp.Or(c.Format.value, enum.Parse[jisrv1.Format](extension))
}
