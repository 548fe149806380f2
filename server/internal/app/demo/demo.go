// Package demo runs a real hub, connector and chatbot on loopback, through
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

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/app/hub"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
)

// storyTimeout bounds the story, so that a fault ends it and does not hang it.
const storyTimeout = time.Minute

const exploreText = `
The hub stays up until you press Ctrl-C. Its dashboard is at %[1]s,
and takes the token below. Or, in another terminal:

    export JISR_URL=%[1]s
    export JISR_ADMIN_TOKEN=%s
    SHOP=%s
    CONNECTOR=%s
    AGENT=%s
    CATALOG=%s
    STOREFRONT=%s

    curl -H "X-API-Key: $CATALOG" $JISR_URL/api/products
    curl -H "X-API-Key: $AGENT" $JISR_URL/api/orders -d '` + exampleOrder + `'
    buf curl --http2-prior-knowledge --list-methods $JISR_URL
    jisr shop deliveries $SHOP

`

const exampleOrder = `{"customer":{"name":"Guest"},"items":[{"sku":"COF-500","qty":1}]}`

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
		serveErr := <-served
		err = errors.Join(err, serveErr, h.Close())
	}()

	hubURL := "http://" + listener.Addr().String()
	output := &printer{to: out}
	c, err := startConnector(hubURL, output)
	if err != nil {
		return err
	}
	defer c.server.Close()

	s := &story{out: output, connector: c, hubURL: hubURL, adminToken: h.NewAdminToken}
	return s.run(ctx, stay)
}

func (s *story) run(ctx context.Context, stay bool) error {
	storyCtx, cancel := context.WithTimeout(ctx, storyTimeout)
	defer cancel()

	if err := s.play(storyCtx); err != nil {
		return err
	}
	if !stay {
		s.out.printf("\nThat is the whole loop. Run `jisr demo --stay` to keep the hub up and see its dashboard.\n")
		return nil
	}

	if err := s.seed(storyCtx); err != nil {
		return err
	}
	if err := s.invite(storyCtx); err != nil {
		return err
	}
	s.connector.handleAll(ctx)
	return nil
}

// invite prints keys to try, and what to try with them.
func (s *story) invite(ctx context.Context) error {
	catalogKey, err := s.connect(ctx, "web page", jisrv1.Role_ROLE_CATALOG)
	if err != nil {
		return err
	}
	storefrontKey, err := s.connect(ctx, "web shop", jisrv1.Role_ROLE_STOREFRONT)
	if err != nil {
		return err
	}
	s.out.printf(exploreText, s.hubURL, s.adminToken, s.shop, s.connector.key(), s.agentKey, catalogKey, storefrontKey)
	return nil
}

// printer writes the demo's output, from any goroutine.
type printer struct {
	mu sync.Mutex
	to io.Writer
}

func (p *printer) printf(format string, args ...any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	fmt.Fprintf(p.to, format, args...)
}

// step prints who did what.
func (p *printer) step(who, format string, args ...any) {
	p.printf("%-11s %s\n", who, fmt.Sprintf(format, args...))
}
