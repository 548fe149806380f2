// Package cli is the command line. Results go to standard output, and all that
// is meant only for a person goes to standard error.
//
// A command is a struct with a Run method, and its fields are its flags and
// arguments. Kong reads their tags, and gives each flag a JISR_ variable too.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"

	"connectrpc.com/connect"
	"github.com/alecthomas/kong"
)

// The exit codes.
const (
	exitOK          = 0
	exitFailed      = 1
	exitUsage       = 2
	exitSomeRefused = 3
)

//nolint:lll // A struct tag cannot be wrapped, and this table is the text of --help.
type commands struct {
	Serve   serveCommand    `cmd:"" help:"Run the hub."`
	Demo    demoCommand     `cmd:"" help:"Run a hub, a connector and a chatbot through the whole loop, on a throwaway database."`
	Shop    shopCommands    `cmd:"" help:"Make shops, and manage their keys and deliveries."`
	Keeta   keetaCommands   `cmd:"" help:"Take in a shop's orders from Keeta."`
	Keysers keysersCommands `cmd:"" help:"Take in a quote bot's events."`
	Import  importCommand   `cmd:"" help:"Import a catalog file. Exits with 3 if some rows were refused."`
	Undo    undoCommand     `cmd:"" help:"Take an import back. What has been written or sold since then stays."`
	Export  exportCommand   `cmd:"" help:"Export the catalog."`
	Backup  backupCommand   `cmd:"" help:"Copy a running hub's SQLite database to a file."`
	Version versionCommand  `cmd:"" help:"Print the version."`
	DB      dbCommands      `cmd:"" name:"db" help:"Move a hub to PostgreSQL, mark a restore, or change its encryption key."`
	Listen  listenCommand   `cmd:"" help:"Post a connection's deliveries, signed, to your own machine."`
	Trigger triggerCommand  `cmd:"" help:"Cause a sample event. It is real: use a shop made for trying things."`
}

// Run runs one command and returns its exit code.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		args = []string{"--help"}
	}

	// Kong asks to exit once it has printed help.
	printedHelp := false
	parser := kong.Must(&commands{},
		kong.Name("jisr"),
		kong.Description("A hub between a shop's commerce system and everything that sells or reports for it."),
		kong.DefaultEnvars("JISR"),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.Writers(stdout, stderr),
		kong.Exit(func(int) { printedHelp = true }),
		importVars,
		triggerVars,
	)
	command, err := parser.Parse(args)
	if printedHelp {
		return exitOK
	}
	if err != nil {
		fmt.Fprintf(stderr, "jisr: %v\nAdd --help to see what the command takes.\n", err)
		return exitUsage
	}

	err = command.Run(&terminal{ctx: ctx, stdout: stdout, stderr: stderr})
	if errors.Is(err, errSomeRefused) {
		return exitSomeRefused
	}
	if err != nil {
		fmt.Fprintln(stderr, "jisr:", explain(err))
		return exitFailed
	}
	return exitOK
}

// explain words an error for a person.
func explain(err error) string {
	if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" {
		return fmt.Sprintf("cannot reach the hub (%v). Start it with `jisr serve`, or name it with --url.", dial)
	}
	if refusal, ok := errors.AsType[*connect.Error](err); ok {
		return refusal.Message()
	}
	return err.Error()
}
