package e2e

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// server is `jisr serve` on a database that outlives it.
type server struct {
	*process
	url  string
	args []string
}

// serve starts a hub on a port of its choosing. flags win over the usual ones.
func serve(t *testing.T, db string, flags ...string) *server {
	args := []string{"serve", "--listen", "127.0.0.1:0", "--db", db, "--allow-webhook-cidr", "127.0.0.1/32"}
	s := &server{args: append(args, flags...)}
	s.start(t)
	return s
}

// serveForLoad starts a hub that keeps its address across restarts, and has no rate limits.
func serveForLoad(t *testing.T, db string) *server {
	return serve(t, db, "--listen", freeAddress(), "--events-per-minute", "0", "--bulk-per-hour", "0")
}

func freeAddress() string {
	return "127.0.0.1:" + FreePort()
}

func (s *server) start(t *testing.T) {
	s.process = start(t, []string{"JISR_ADMIN_TOKEN=" + AdminToken}, s.args...)
	s.url = s.awaitURL()
}

// restart starts a hub that was stopped or killed. Its shops' clients follow it to its new address.
func (s *server) restart() {
	s.start(s.t)
}

// restartOn is restart with another database.
func (s *server) restartOn(db string) {
	s.args = append(s.args, "--db", db)
	s.restart()
}

func (s *server) newShop(settings string) *Shop {
	return NewShop(s.operator(s.t), settings)
}

// newShopFor makes a shop whose failures are a subtest's.
func (s *server) newShopFor(t *testing.T) *Shop {
	return NewShop(s.operator(t), "")
}

func (s *server) operator(t *testing.T) *Client {
	return &Client{T: t, URL: &s.url, Key: AdminToken, Protocol: JSON, Strict: true}
}

// keyEnv has a command call the hub with a connection's key.
func keyEnv(url, key string) []string {
	return []string{"JISR_URL=" + url, "JISR_KEY=" + key}
}

// operatorEnv has a command call the hub with an operator's token.
func operatorEnv(url, token string) []string {
	return []string{"JISR_URL=" + url, "JISR_ADMIN_TOKEN=" + token}
}

// jsonClient calls a hub that stays at one address.
func jsonClient(t *testing.T, url, key string) *Client {
	return &Client{T: t, URL: &url, Key: key, Protocol: JSON}
}
