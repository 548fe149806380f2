// Package demo runs a real hub, connector and storefront on loopback, through
// the whole loop, and tells each step.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
)

// patience bounds the story, so that a fault ends it and does not hang it.
const patience = time.Minute

// Run plays the story on a throwaway database. With stay, the hub and the
// connector then go on until ctx ends.
func Run(ctx context.Context, out io.Writer, listen string, stay bool) (err error) {
	folder, err := os.MkdirTemp("", "jisr-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	listener, err := net.Listen("tcp", listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	h, err := hub.Open(ctx, hub.Config{
		DB:    filepath.Join(folder, "demo.db"),
		Guard: netguard.Guard{Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}},
	})
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	served := make(chan error, 1)
	go func() { served <- h.Serve(ctx, listener, nil) }()
	defer func() {
		stop()
		err = errors.Join(err, <-served, h.Close())
	}()

	s := &story{out: out, url: "http://" + listener.Addr().String(), adminToken: h.NewAdminToken}
	if s.connector, err = startConnector(s); err != nil {
		return err
	}
	defer s.connector.server.Close()
	storyCtx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err := s.play(storyCtx); err != nil {
		return err
	}
	if !stay {
		s.print("\nThat is the whole loop. Run `jisr demo --stay` to keep the hub up and see its dashboard.\n")
		return nil
	}
	if err := s.furnish(storyCtx); err != nil {
		return err
	}
	for s.invite(); ctx.Err() == nil; {
		if err := s.connector.handleNext(ctx); err != nil && ctx.Err() == nil {
			s.tell("connector", "was refused: %v", err)
		}
	}
	return nil
}

// story is the demo's cast and what they have been given.
type story struct {
	mu  sync.Mutex
	out io.Writer

	url, adminToken, shop, storefrontKey string
	connector                            *connector
}

func (s *story) print(format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fmt.Fprintf(s.out, format, args...)
}

func (s *story) tell(who, format string, args ...any) {
	s.print("%-11s %s\n", who, fmt.Sprintf(format, args...))
}

func (s *story) invite() {
	s.print(`
The hub stays up until you press Ctrl-C. Its dashboard is at %[1]s,
and takes the token below. Or, in another terminal:

    export JISR_URL=%[1]s
    export JISR_ADMIN_TOKEN=%s
    SHOP=%s
    CONNECTOR=%s
    STOREFRONT=%s

    curl -H "X-API-Key: $STOREFRONT" $JISR_URL/api/products
    curl -H "X-API-Key: $STOREFRONT" $JISR_URL/api/orders -d '{"customer":{"name":"Guest"},"items":[{"sku":"COF-500","qty":1}]}'
    buf curl --http2-prior-knowledge --list-methods $JISR_URL
    jisr shop deliveries $SHOP

`, s.url, s.adminToken, s.shop, s.connector.credentials.Load().GetApiKey(), s.storefrontKey)
}
