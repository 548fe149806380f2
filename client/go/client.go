// Package jisr is the Go client of a Jisr hub: the generated Connect clients,
// with the key, retries and typed errors on every call, and a few helpers.
package jisr

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"connectrpc.com/connect"

	"github.com/jisr-hub/jisr/gen/jisr/v1/jisrv1connect"
)

const defaultMaxAttempts = 6

// Config says which hub to call, and as whom.
type Config struct {
	// URL is the hub's address, such as https://hub.example.
	URL string
	Key string
	// Shop is a shop's public key. Only the operator's token needs it.
	Shop string
	// HTTPClient defaults to http.DefaultClient.
	HTTPClient connect.HTTPClient
	// Options choose another protocol than Connect, among other things.
	Options []connect.ClientOption
	// MaxAttempts defaults to 6. With 1, nothing is retried.
	MaxAttempts int
	// Sleep waits between attempts. Tests replace it.
	Sleep func(context.Context, time.Duration) error
}

// Client has every service of the hub.
type Client struct {
	Events        jisrv1connect.EventServiceClient
	Batches       jisrv1connect.BatchServiceClient
	Catalog       jisrv1connect.CatalogServiceClient
	Exports       jisrv1connect.ExportServiceClient
	Orders        jisrv1connect.OrderServiceClient
	Shops         jisrv1connect.ShopServiceClient
	Customers     jisrv1connect.CustomerServiceClient
	Hours         jisrv1connect.HoursServiceClient
	Subscriptions jisrv1connect.SubscriptionServiceClient
	Changes       jisrv1connect.ChangeServiceClient
	Quotes        jisrv1connect.QuoteServiceClient
	Channels      jisrv1connect.ChannelServiceClient
	Deliveries    jisrv1connect.DeliveryServiceClient

	retrier retrier
}

// New returns a client. It is safe for concurrent use.
func New(config Config) *Client {
	if config.HTTPClient == nil {
		config.HTTPClient = http.DefaultClient
	}
	via := authenticatingClient{next: config.HTTPClient, key: config.Key, shop: config.Shop}

	retry := retrier{
		maxAttempts: cmp.Or(config.MaxAttempts, defaultMaxAttempts),
		sleep:       config.Sleep,
	}
	if retry.sleep == nil {
		retry.sleep = sleep
	}
	withRetries := connect.WithInterceptors(connect.UnaryInterceptorFunc(retry.intercept))
	options := append([]connect.ClientOption{withRetries}, config.Options...)

	return &Client{
		retrier:       retry,
		Events:        jisrv1connect.NewEventServiceClient(via, config.URL, options...),
		Batches:       jisrv1connect.NewBatchServiceClient(via, config.URL, options...),
		Catalog:       jisrv1connect.NewCatalogServiceClient(via, config.URL, options...),
		Exports:       jisrv1connect.NewExportServiceClient(via, config.URL, options...),
		Orders:        jisrv1connect.NewOrderServiceClient(via, config.URL, options...),
		Shops:         jisrv1connect.NewShopServiceClient(via, config.URL, options...),
		Customers:     jisrv1connect.NewCustomerServiceClient(via, config.URL, options...),
		Hours:         jisrv1connect.NewHoursServiceClient(via, config.URL, options...),
		Subscriptions: jisrv1connect.NewSubscriptionServiceClient(via, config.URL, options...),
		Changes:       jisrv1connect.NewChangeServiceClient(via, config.URL, options...),
		Quotes:        jisrv1connect.NewQuoteServiceClient(via, config.URL, options...),
		Channels:      jisrv1connect.NewChannelServiceClient(via, config.URL, options...),
		Deliveries:    jisrv1connect.NewDeliveryServiceClient(via, config.URL, options...),
	}
}

// authenticatingClient adds the key, and the shop if there is one, to every request.
type authenticatingClient struct {
	next connect.HTTPClient
	key  string
	shop string
}

func (c authenticatingClient) Do(req *http.Request) (*http.Response, error) {
	// Unlike X-API-Key, this header is dropped on a redirect to another host.
	req.Header.Set("Authorization", "Bearer "+c.key)
	if c.shop != "" {
		req.Header.Set("X-Shop", c.shop)
	}
	return c.next.Do(req)
}
