// Command jisr runs a Jisr hub, and is a client of one.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/jisr-hub/jisr/server/internal/app/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(cli.Run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
