package hubtest

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
)

// Protocol is a way to call the hub.
type Protocol string

// The protocols.
const (
	JSON    Protocol = "json"
	Connect Protocol = "connect"
	GRPC    Protocol = "grpc"
	GRPCWeb Protocol = "grpc-web"
)

// Protocols lists them all.
var Protocols = []Protocol{JSON, Connect, GRPC, GRPCWeb}

// Client is one key. Its calls are written as JSON routes, whatever its protocol.
type Client struct {
	T testing.TB
	// URL follows the hub across a restart.
	URL      *string
	Key      string
	Protocol Protocol
	Header   http.Header
	// Strict holds its requests to the OpenAPI document, as every reply is.
	Strict bool
}

// WithKey returns the client with another key.
func (c *Client) WithKey(key string) *Client {
	other := *c
	other.Key = key
	return &other
}

// WithHeader returns the client sending one more header.
func (c *Client) WithHeader(name, value string) *Client {
	other := *c
	if other.Header = c.Header.Clone(); other.Header == nil {
		other.Header = http.Header{}
	}
	other.Header.Set(name, value)
	return &other
}

// Get calls a GET route.
func (c *Client) Get(path string) *Reply { c.T.Helper(); return c.Do(http.MethodGet, path, "") }

// Post calls a POST route.
func (c *Client) Post(path, body string) *Reply {
	c.T.Helper()
	return c.Do(http.MethodPost, path, body)
}

// Delete calls a DELETE route.
func (c *Client) Delete(path string) *Reply { c.T.Helper(); return c.Do(http.MethodDelete, path, "") }

// Do calls a route, or the RPC behind it.
func (c *Client) Do(verb, path, body string) *Reply {
	c.T.Helper()
	if c.Protocol != JSON {
		return c.call(verb, path, body)
	}
	return c.Send(verb, path, strings.NewReader(body))
}

// Send makes a plain HTTP request.
func (c *Client) Send(verb, path string, body io.Reader) *Reply {
	c.T.Helper()
	sent := &bytes.Buffer{}
	if text, ok := body.(*strings.Reader); ok {
		_, _ = io.Copy(sent, io.NewSectionReader(text, 0, text.Size()))
	}
	reply, err := c.TrySend(verb, path, body)
	Must(c.T, err)
	c.conforms(verb, path, sent.Bytes(), reply)
	return reply
}

// TrySend is Send for a hub that may be gone.
func (c *Client) TrySend(verb, path string, body io.Reader) (*Reply, error) {
	req, err := http.NewRequest(verb, *c.URL+path, body)
	if err != nil {
		return nil, err
	}
	if c.Header != nil {
		req.Header = c.Header.Clone()
	}
	if c.Key != "" {
		req.Header.Set("X-API-Key", c.Key)
	}
	res, err := connectionsTo(*c.URL).http.Do(req)
	if err != nil {
		return nil, err
	}
	defer res.Body.Close()
	text, err := io.ReadAll(res.Body)
	return &Reply{T: c.T, Call: verb + " " + path, Status: res.StatusCode, Header: res.Header, Body: string(text)}, err
}

// Await polls a route until its reply matches.
func (c *Client) Await(path, want string) (reply *Reply) {
	c.T.Helper()
	Eventually(c.T, func() string {
		reply = c.Get(path)
		return reply.Differs(want)
	})
	return reply
}

// connections are shared by all clients of one hub, and closed before it stops.
type connections struct {
	http *http.Client
	grpc func() (*grpc.ClientConn, error)
}

var open sync.Map // URL → *connections

func connectionsTo(url string) *connections {
	shared, _ := open.LoadOrStore(url, &connections{
		http: &http.Client{
			Timeout:       3 * patience,
			Transport:     &http.Transport{MaxIdleConnsPerHost: 64},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		grpc: sync.OnceValues(func() (*grpc.ClientConn, error) {
			return grpc.NewClient("passthrough:///"+strings.TrimPrefix(url, "http://"),
				grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
		}),
	})
	return shared.(*connections)
}

func closeClients(url string) {
	if shared, ok := open.LoadAndDelete(url); ok {
		shared.(*connections).http.CloseIdleConnections()
		if conn, err := shared.(*connections).grpc(); err == nil {
			_ = conn.Close()
		}
	}
}

// Patch calls a PATCH route.
func (c *Client) Patch(path, body string) *Reply {
	c.T.Helper()
	return c.Do(http.MethodPatch, path, body)
}

// SKUs returns those of the products that a query lists.
func (c *Client) SKUs(query string) []string {
	c.T.Helper()
	return c.Get("/api/products?"+query).Each("products", "sku")
}
