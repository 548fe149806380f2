// Package topic names the kinds of change, and matches patterns against names.
package topic

import (
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// The topics.
const (
	ProductCreated = "product.created"
	ProductUpdated = "product.updated"
	ProductDeleted = "product.deleted"
	StockChanged   = "stock.changed"

	CatalogCreated = "catalog.created"
	CatalogUpdated = "catalog.updated"
	CatalogDeleted = "catalog.deleted"

	OrderPlaced            = "order.placed"
	OrderStatusChanged     = "order.status_changed"
	OrderCancelled         = "order.cancelled"
	OrderPaid              = "order.paid"
	OrderInvoiceRequested  = "order.invoice_requested"
	OrderShippingRequested = "order.shipping_requested"
	OrderRefunded          = "order.refunded"
	OrderUpdated           = "order.updated"
	OrderDeleted           = "order.deleted"
	ShipmentCreated        = "shipment.created"
	ShipmentUpdated        = "shipment.updated"

	CustomerCreated = "customer.created"
	CustomerUpdated = "customer.updated"
	CustomerErased  = "customer.erased"

	QuoteAccepted = "quote.accepted"
	QuoteDeclined = "quote.declined"
	QuoteRepriced = "quote.repriced"
	QuoteApproved = "quote.approved"
	QuoteRejected = "quote.rejected"

	HoursChanged = "shop.hours_changed"
	OpenChanged  = "shop.open_changed"
)

// All lists the topics.
var All = []string{
	ProductCreated, ProductUpdated, ProductDeleted, StockChanged,
	CatalogCreated, CatalogUpdated, CatalogDeleted,
	OrderPlaced, OrderStatusChanged, OrderCancelled, OrderPaid, OrderInvoiceRequested, OrderShippingRequested,
	OrderRefunded, OrderUpdated, OrderDeleted,
	ShipmentCreated, ShipmentUpdated,
	CustomerCreated, CustomerUpdated, CustomerErased,
	QuoteAccepted, QuoteDeclined, QuoteRepriced, QuoteApproved, QuoteRejected,
	HoursChanged, OpenChanged,
}

// Matches reports whether any pattern matches the name. A pattern's first * stands for any text.
func Matches(patterns []string, name string) bool {
	for _, pattern := range patterns {
		if match(pattern, name) {
			return true
		}
	}
	return false
}

func match(pattern, name string) bool {
	if pattern == name {
		return true
	}
	prefix, suffix, hasWildcard := strings.Cut(pattern, "*")
	if !hasWildcard {
		return false
	}
	rest, hasPrefix := strings.CutPrefix(name, prefix)
	return hasPrefix && strings.HasSuffix(rest, suffix)
}

// Select returns the names that the patterns match. A pattern that matches none
// is a fault of the field.
func Select(field string, patterns, names []string) ([]string, error) {
	for _, pattern := range patterns {
		known := slices.ContainsFunc(names, func(name string) bool { return match(pattern, name) })
		if !known {
			return nil, fault.Field(field, "has %s, which is not known. Choose from %s.",
				fault.Quote(pattern), strings.Join(names, ", "))
		}
	}

	selected := make([]string, 0, len(names))
	for _, name := range names {
		if Matches(patterns, name) {
			selected = append(selected, name)
		}
	}
	return selected, nil
}

// OrderSubject is the subject of every change to an order.
func OrderSubject(ref string) string { return "order/" + ref }
