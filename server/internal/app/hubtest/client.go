package hubtest

import (
	"io"
	"net/http"
	"strings"
	"testing"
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
	other.Header = c.Header.Clone()
	if other.Header == nil {
		other.Header = http.Header{}
	}
	other.Header.Set(name, value)
	return &other
}

// Get calls a GET route.
func (c *Client) Get(path string) *Reply {
	c.T.Helper()
	return c.Do(http.MethodGet, path, "")
}

// Post calls a POST route.
func (c *Client) Post(path, body string) *Reply {
	c.T.Helper()
	return c.Do(http.MethodPost, path, body)
}

// Patch calls a PATCH route.
func (c *Client) Patch(path, body string) *Reply {
	c.T.Helper()
	return c.Do(http.MethodPatch, path, body)
}

// Delete calls a DELETE route.
func (c *Client) Delete(path string) *Reply {
	c.T.Helper()
	return c.Do(http.MethodDelete, path, "")
}

// Do calls a route, or the RPC behind it.
func (c *Client) Do(verb, path, body string) *Reply {
	c.T.Helper()
	if c.Protocol != JSON {
		return c.callRPC(verb, path, body)
	}
	return c.Send(verb, path, strings.NewReader(body))
}

// Send makes a plain HTTP request.
func (c *Client) Send(verb, path string, body io.Reader) *Reply {
	c.T.Helper()
	reply, err := c.TrySend(verb, path, body)
	Must(c.T, err)
	c.checkAgainstOpenAPI(verb, path, body, reply)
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

	res, err := transportsTo(*c.URL).http.Do(req)
	if err != nil {
		return nil, err
	}
	defer res.Body.Close()

	// A reply that is cut short still has its status.
	text, err := io.ReadAll(res.Body)
	return &Reply{T: c.T, Call: verb + " " + path, Status: res.StatusCode, Header: res.Header, Body: string(text)}, err
}

// Await polls a route until its reply matches.
func (c *Client) Await(path, pattern string) *Reply {
	c.T.Helper()
	var reply *Reply
	Eventually(c.T, func() string {
		reply = c.Get(path)
		return reply.Differs(pattern)
	})
	return reply
}

// SKUs returns those of the products that a query lists.
func (c *Client) SKUs(query string) []string {
	c.T.Helper()
	return c.Get("/api/products?"+query).Each("products", "sku")
}
