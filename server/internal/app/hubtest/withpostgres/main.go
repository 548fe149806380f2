// Command withpostgres runs a command, such as go test, with one PostgreSQL server for all of its packages.
// Without it, each package starts a server of its own.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: withpostgres command [argument ...]")
		os.Exit(2)
	}
	if err := run(os.Args[1], os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, "withpostgres:", err)
		os.Exit(1)
	}
}

func run(program string, args []string) error {
	// A signal ends the command first, so that the server is still removed.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.Stdout = os.Stdout
	cmd.Stderr = os.Stderr

	if os.Getenv("JISR_TEST_POSTGRES") != "" || os.Getenv("JISR_TEST_ENGINE") == "sqlite" {
		return cmd.Run()
	}
	server, err := hubtest.StartDisposablePostgres()
	if errors.Is(err, exec.ErrNotFound) {
		fmt.Println("Skipping the pass on PostgreSQL: it is not installed.")
		return cmd.Run()
	}
	if err != nil {
		return err
	}
	defer server.Remove()

	cmd.Env = append(os.Environ(), "JISR_TEST_POSTGRES="+server.URL)
	return cmd.Run()
}
