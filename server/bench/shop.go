//go:build linux

package main

import (
	"bytes"
	"fmt"
	"time"
)

// shop is a provisioned shop, with an endpoint for each role.
type shop struct {
	// key is the public key, and admin the root of the shop's admin routes.
	key   string
	admin string

	connector  endpoint
	storefront endpoint
	subscriber endpoint
	owner      endpoint
}

// newShop makes a shop whose connector gets its webhooks at outboundURL.
func (h *hub) newShop(outboundURL string) *shop {
	key := h.call("POST", "/api/admin/shops", `{"name":"Bench"}`)["public_key"].(string)
	s := &shop{key: key, admin: "/api/admin/shops/" + key}

	s.connector = h.connect(s.admin+"/integration", `{"outbound_url":"`+outboundURL+`"}`)
	s.storefront = h.connect(s.admin+"/connections", `{"name":"Bench","role":"storefront"}`)
	s.subscriber = h.connect(s.admin+"/connections", `{"name":"Bench","role":"subscriber"}`)
	s.owner = h.connect(s.admin+"/connections", `{"name":"Bench","role":"owner"}`)
	return s
}

// connect makes a connection, and returns an endpoint with its key.
func (h *hub) connect(path, body string) endpoint {
	connection := h.call("POST", path, body)
	return endpoint{url: h.url, key: connection["api_key"].(string)}
}

// importFile returns the seconds from sending a file to its batch being done.
// The batch must count all the rows under one field, such as created_rows.
func (s *shop) importFile(file []byte, countedUnder string) float64 {
	began := time.Now()
	batch := s.connector.call("POST", "/api/integration/bulk?format=csv", string(file))
	path := fmt.Sprint("/api/integration/bulk/", batch["batch_id"])
	await("the batch", func() bool {
		batch = s.connector.call("GET", path, "")
		return batch["finished_at"] != nil
	})
	took := time.Since(began)

	rows := bytes.Count(file, []byte("\n")) - 1 // The first line is the header.
	expect[any](countedUnder, batch[countedUnder], float64(rows))
	return took.Seconds()
}

// placeOrder orders one item for the customer with this phone number.
func (s *shop) placeOrder(phone string) {
	order := `{"customer":{"name":"Bench","phone":"` + phone + `"},"items":[{"sku":"SKU-000001","qty":1}]}`
	s.storefront.call("POST", "/api/orders", order)
}

// queueDeliveries gives a new, suspended subscription count deliveries, and returns its path.
func (s *shop) queueDeliveries(url string, catalogSize, count int) string {
	subscription := s.subscriber.call("POST", "/api/subscriptions", `{"topics":["stock.changed"],"url":"`+url+`"}`)
	path := fmt.Sprint("/api/subscriptions/", subscription["id"])
	s.subscriber.call("POST", path+"/suspend", "")

	const eventsPerCall = 1000
	for range count / eventsPerCall {
		sendEventsAsJSON(s.connector, catalogSize, eventsPerCall)
	}
	return path
}
