// Package cli is the command line. Results go to standard output, and all that
// is meant only for a person goes to standard error.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"

	"connectrpc.com/connect"
	"github.com/alecthomas/kong"
	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/proto"

	jisr "github.com/jisr-hub/jisr/client/go"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

type commands struct {
	Serve   serveCommand    `cmd:"" help:"Run the hub."`
	Demo    demoCommand     `cmd:"" help:"Run a hub, a connector and a storefront through the whole loop, on a throwaway database."`
	Shop    shopCommands    `cmd:"" help:"Make shops, and manage their keys and deliveries."`
	Keeta   keetaCommands   `cmd:"" help:"Take in a shop's orders from Keeta."`
	Keysers keysersCommands `cmd:"" help:"Take in a quote bot's events."`
	Import  importCommand   `cmd:"" help:"Import a catalog file. Exits with 3 if some rows were refused."`
	Export  exportCommand   `cmd:"" help:"Export the catalog."`
	Backup  backupCommand   `cmd:"" help:"Copy a running hub's SQLite database to a file."`
	Version versionCommand  `cmd:"" help:"Print the version."`
	DB      dbCommands      `cmd:"" name:"db" help:"Move a hub to PostgreSQL."`
	Listen  listenCommand   `cmd:"" help:"Post a connection's deliveries, signed, to your own machine."`
	Trigger triggerCommand  `cmd:"" help:"Cause a sample event. It is real: use a shop made for trying things."`
}

// terminal is what a command runs in.
type terminal struct {
	ctx      context.Context
	out, err io.Writer
}

// Run runs one command and returns its exit code.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		args = []string{"--help"}
	}
	helped := false
	parser := kong.Must(&commands{},
		kong.Name("jisr"),
		kong.Description("A hub between a shop's commerce system and everything that sells or reports for it."),
		kong.DefaultEnvars("JISR"),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.Writers(stdout, stderr),
		kong.Exit(func(int) { helped = true }),
	)
	command, err := parser.Parse(args)
	switch {
	case helped:
		return 0
	case err != nil:
		fmt.Fprintf(stderr, "jisr: %v\nAdd --help to see what the command takes.\n", err)
		return 2
	}
	switch err := command.Run(&terminal{ctx: ctx, out: stdout, err: stderr}); {
	case errors.Is(err, errSomeRefused):
		return 3
	case err != nil:
		fmt.Fprintln(stderr, "jisr:", explain(err))
		return 1
	}
	return 0
}

func explain(err error) string {
	if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" {
		return fmt.Sprintf("cannot reach the hub (%v). Start it with `jisr serve`, or name it with --url.", dial)
	}
	if refusal, ok := errors.AsType[*connect.Error](err); ok {
		return refusal.Message()
	}
	return err.Error()
}

func (t *terminal) say(format string, args ...any) { fmt.Fprintf(t.err, format+"\n", args...) }

// show prints a reply as the JSON routes would return it, unless the call failed.
func (t *terminal) show(reply proto.Message, err error) error {
	if err != nil {
		return err
	}
	text := jsontext.Value(wire.Marshal(reply))
	if err := text.Indent(jsontext.WithIndent("  ")); err != nil {
		return err
	}
	_, err = fmt.Fprintf(t.out, "%s\n", text)
	return err
}

// remote is the flags of every command that calls a hub.
type remote struct {
	URL        string `default:"http://127.0.0.1:8080" help:"The hub's address."`
	Key        string `help:"A key of the shop."`
	AdminToken string `help:"The operator's token, used if there is no --key."`
}

// Validate is called by the parser.
func (r *remote) Validate() error {
	if r.Key == "" && r.AdminToken == "" {
		return errors.New("give a key in JISR_KEY or --key, or the operator's token in JISR_ADMIN_TOKEN")
	}
	return nil
}

func (r *remote) config(shop string) jisr.Config {
	// A person would rather see the error than wait for retries.
	return jisr.Config{URL: r.URL, Key: cmp.Or(r.Key, r.AdminToken), Shop: shop, MaxAttempts: 1}
}

func (r *remote) client() *jisr.Client { return jisr.New(r.config("")) }
