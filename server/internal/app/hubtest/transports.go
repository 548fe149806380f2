package hubtest

import (
	"net/http"
	"strings"
	"sync"

	"connectrpc.com/connect"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	jisr "github.com/jisr-hub/jisr/client/go"
)

// transports are shared by all clients of one hub, and closed before it stops.
type transports struct {
	url  string
	http *http.Client
	grpc func() (*grpc.ClientConn, error)
	// goClients has a *jisr.Client for each caller, since one takes longer to make than to call.
	goClients sync.Map
}

// caller is all that tells one Go client of a hub from another.
type caller struct {
	key      string
	shop     string
	protocol Protocol
}

// openTransports has the *transports for each hub's URL.
var openTransports sync.Map

func transportsTo(url string) *transports {
	shared, _ := openTransports.LoadOrStore(url, newTransports(url))
	return shared.(*transports)
}

func newTransports(url string) *transports {
	return &transports{
		url: url,
		http: &http.Client{
			Timeout:       3 * patience,
			Transport:     &http.Transport{MaxIdleConnsPerHost: 64},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		grpc: sync.OnceValues(func() (*grpc.ClientConn, error) {
			target := "passthrough:///" + strings.TrimPrefix(url, "http://")
			return grpc.NewClient(target, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
		}),
	}
}

func (t *transports) goClient(who caller) *jisr.Client {
	if client, ok := t.goClients.Load(who); ok {
		return client.(*jisr.Client)
	}

	config := jisr.Config{URL: t.url, Key: who.key, Shop: who.shop, HTTPClient: t.http, MaxAttempts: 1}
	if who.protocol == GRPCWeb {
		config.Options = []connect.ClientOption{connect.WithGRPCWeb()}
	}
	client := jisr.New(config)
	t.goClients.Store(who, client)
	return client
}

func closeTransports(url string) {
	found, ok := openTransports.LoadAndDelete(url)
	if !ok {
		return
	}
	shared := found.(*transports)
	shared.http.CloseIdleConnections()
	if conn, err := shared.grpc(); err == nil {
		_ = conn.Close()
	}
}
